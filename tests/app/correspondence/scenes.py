import numpy as np
from scipy import ndimage

FAR, NEAR = 2, 6


def square_before_wall():
    """Left and right views of a noisy square in front of a noisy wall, and the true disparities."""
    rng = np.random.default_rng(0)
    wall, square = rng.integers(0, 256, (2, 40, 60, 3), np.uint8)
    left, right = wall[:, :50].copy(), wall[:, FAR : 50 + FAR].copy()
    left[10:30, 20:40] = right[10:30, 20 - NEAR : 40 - NEAR] = square[:20, :20]
    truth = np.full((40, 50), FAR, np.float32)
    truth[10:30, 20:40] = NEAR
    return left, right, truth


def slanted_wall(far, near, shape=(90, 160)):
    """Views of a blotchy wall whose disparity runs evenly from one corner to the opposite one."""
    y, x = np.indices(shape)
    truth = far + (near - far) * (x + y) / (sum(shape) - 2)
    margin = int(abs(truth).max()) + 3
    noise = np.random.default_rng(1).normal(size=(shape[0], shape[1] + 2 * margin))
    wall = 128 + 130 * ndimage.gaussian_filter(noise, 1)
    left = ndimage.map_coordinates(wall, (y, x + margin - truth))
    return left, wall[:, margin:-margin], truth
