"""Makes the head's weights: `python -m training DATA`. It is not part of the wheel."""
