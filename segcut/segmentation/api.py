"""`segment`: the public function."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from segcut.segmentation.hints import Boxes
from segcut.segmentation.scene import ChannelAxis
from segcut.segmentation.segmenter import Segmentation, Segmenter


def segment(
    image: ArrayLike,
    *,
    box: Boxes | None = None,
    markers: ArrayLike | None = None,
    prior: ArrayLike | None = None,
    find_similar: bool = False,
    ignore: ArrayLike | None = None,
    features: str = "auto",
    spacing: Sequence[float] | None = None,
    channel_axis: ChannelAxis = "auto",
    alpha: bool | None = None,
    smoothness: float = 1.0,
    connectivity: int | None = None,
    exact: bool = False,
    solver: str = "auto",
    threads: int | None = None,
) -> Segmentation:
    """Separate objects from their background by graph cuts.

    Hints combine. With none, it looks for the salient object. The same input gives the same
    output, whatever the solver and the threads.

    Parameters
    ----------
    image : array_like
        A picture or a volume, of any real type and range.
    box : (x0, y0, x1, y1) or a sequence of them, optional
        A box around the object of a picture, the end excluded. Outside it is background. Several
        boxes hold one object each, numbered 2, 3 and so on.
    markers : array_like of int, optional
        For each pixel: 0 unmarked, 1 background, 2 and up objects. Marks are always kept. A
        click is a mark of one pixel or a few.
    prior : array_like, optional
        For each pixel, the probability that it is an object, such as a neural network's output.
    find_similar : bool
        Also take whatever looks like the marked objects.
    ignore : array_like of bool, optional
        The pixels that hold no data. They shape no model, may be NaN, and are background.
    features : {"auto", "learned", "colour"}
        The evidence. "learned" knows what things are, from a network that is downloaded once.
        "auto" uses it for photographs, if it can be had, and "colour" (or "color") for volumes,
        scientific channels, flat artwork and crowded fields.
    spacing : sequence of float, optional
        The size of a pixel along each axis.
    channel_axis : int, None or "auto"
        None if there are no channels. With "auto", a 3-D array whose last axis is 2, 3 or 4 long
        is a picture and any other is a volume; a 4-D array is a volume with its channels last.
    alpha : bool, optional
        Whether the last channel is alpha, so that what is transparent is background. By default
        it is in a picture of 2 or 4 channels.
    smoothness : float
        Multiplies the price of a boundary: more rounds it off, less follows finer detail.
    connectivity : int, optional
        A pixel's neighbours: 4 or 8 (the default) in a picture; 6 (the default), 18 or 26 in a
        volume. scikit-image's 1, 2 and 3 work too.
    exact : bool
        Cut a photo of more than 2.5 megapixels as one graph, instead of coarse to fine.
    solver : str
        The max-flow algorithm, as in `maxflow_core.min_cut`.
    threads : int, optional
        The most threads that the network and the cuts may use. By default, every usable core.

    Returns
    -------
    Segmentation

    Raises
    ------
    OSError
        If `features` is "learned", and the network can be neither found nor downloaded.

    Examples
    --------
    >>> import numpy as np
    >>> image = np.zeros((40, 60))
    >>> image[10:30, 20:40] = 1
    >>> int(segment(image, box=(15, 5, 45, 35)).mask.sum())
    400
    """
    segmenter = Segmenter(
        image, features, ignore=ignore, spacing=spacing, channel_axis=channel_axis, alpha=alpha
    )
    return segmenter.segment(
        box=box,
        markers=markers,
        prior=prior,
        find_similar=find_similar,
        smoothness=smoothness,
        connectivity=connectivity,
        exact=exact,
        solver=solver,
        threads=threads,
    )
