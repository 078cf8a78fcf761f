"""Choosing among the images that one file or folder holds."""

from collections.abc import Sequence

from segcut.io.limits import Refusal


def choose_series(descriptions: Sequence[str], number: int | None, plural: str) -> int:
    """The index of the only one, or of the one that the user numbered; else list them."""
    if not descriptions:
        raise Refusal(f"it holds no {plural}")
    if len(descriptions) == 1 and number is None:
        return 0
    if number is not None and 1 <= number <= len(descriptions):
        return number - 1
    listing = "; ".join(f"{at}: {text}" for at, text in enumerate(descriptions, start=1))
    raise Refusal(f"choose with --series N among its {len(descriptions)} {plural} ({listing})")
