"""A contact sheet of the worst cases: the truth, and beside it each method's mask."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont, ImageOps
from scipy import ndimage

from segcut.evaluation.trials import OURS, Trial
from segcut.overlays import photo_overlay

CASES = 20
COLUMNS = 2
PANEL = 280, 210
CAPTION = 22
GAP = 12
STROKES = np.array([(230, 30, 30), (40, 220, 40)], np.uint8)


def worst(trials: list[Trial]) -> list[Trial]:
    """As many as a sheet shows, the worst first."""
    return sorted(trials, key=lambda t: (-t.scores[OURS].clicks, t.scores[OURS].iou))[:CASES]


def contact_sheet(trials: list[Trial]) -> np.ndarray:
    strips = [_strip(trial) for trial in trials]
    strips += [np.zeros_like(strips[0])] * (-len(strips) % COLUMNS)
    return np.vstack([np.hstack(strips[i : i + COLUMNS]) for i in range(0, len(strips), COLUMNS)])


def _strip(trial: Trial) -> np.ndarray:
    truth = photo_overlay(trial.rgb, 1 + (trial.truth > 0), trial.hints.get("box"))
    if (markers := trial.hints.get("markers")) is not None:
        markers = ndimage.maximum_filter(markers, max(markers.shape) // 100 | 1)  # to show a click
        truth[markers > 0] = STROKES[np.minimum(markers[markers > 0], 2) - 1]
    panels = [_panel(truth, f"{trial.name}: truth")] + [
        _panel(photo_overlay(trial.rgb, 1 + mask), f"{method}: IoU {trial.scores[method].iou:.3f}")
        for method, mask in trial.masks.items()
    ]
    return np.pad(np.hstack(panels), ((GAP, 0), (GAP, GAP), (0, 0)))


def _panel(picture: np.ndarray, caption: str) -> np.ndarray:
    width, height = PANEL
    panel = Image.new("RGB", (width + 2, CAPTION + height))
    panel.paste(ImageOps.contain(Image.fromarray(picture), PANEL), (0, CAPTION))
    ImageDraw.Draw(panel).text((0, 2), caption, font=ImageFont.load_default(14))
    return np.asarray(panel)
