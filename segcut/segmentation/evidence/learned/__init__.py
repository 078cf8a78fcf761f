"""Evidence from a frozen DINOv2 backbone and a small head that reads the hints."""
