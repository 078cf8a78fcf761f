"""TIFF photos and stacks, ImageJ's and OME's among them, through tifffile."""
