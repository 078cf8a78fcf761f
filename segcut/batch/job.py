"""What is to be done for one image, and how it went. Both are plain data, for any worker."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from segcut import io
from segcut.pixels import Colour

Point = tuple[int, ...]


@dataclass(frozen=True)
class Settings:
    """What all the files of a batch share."""

    options: dict[str, Any] = field(default_factory=dict)  # keywords of `segment`, but for `box`
    request: io.Request = field(default_factory=io.Request)
    boxes: tuple[Point, ...] = ()
    clicks: tuple[Point, ...] = ()
    background_clicks: tuple[Point, ...] = ()
    prior_class: str | None = None
    object_colours: tuple[str, ...] = ()
    background_colours: tuple[str, ...] = ()
    backdrop: Colour | None = None
    crop: bool = False
    chunked: bool = False  # cut a Zarr store in chunks even if it fits in memory


@dataclass(frozen=True)
class Job:
    image: Path
    hints: dict[str, Path]  # any of "scribbles", "markers", "prior" and "ignore"
    outputs: dict[str, Path]  # any of "mask", "cutout", "overlay", "annotations" and "graph"
    settings: Settings = field(default_factory=Settings)
    file_name: str = ""  # by which annotations know the image, if not by the last part of its path
    shares_annotations: bool = False  # with other images, so they are reported and not written

    @property
    def is_finished(self) -> bool:
        own = dict(self.outputs)
        if self.shares_annotations:
            del own["annotations"]
            if "mask" not in own:  # from which a finished image's annotations are made
                return False
        return all(path.is_file() or (path.exists() and io.is_store(path)) for path in own.values())

    @property
    def paths(self) -> list[Path]:
        return [self.image, *self.hints.values(), *self.outputs.values()]

    @property
    def hint_kinds(self) -> list[str]:
        settings = self.settings
        given = {"box": settings.boxes, "clicks": settings.clicks or settings.background_clicks}
        return [kind for kind, value in given.items() if value] + list(self.hints)

    def absolute(self) -> "Job":
        """The same job for a worker with another working directory."""
        hints, outputs = (
            {kind: path.absolute() for kind, path in paths.items()}
            for paths in (self.hints, self.outputs)
        )
        return replace(self, image=self.image.absolute(), hints=hints, outputs=outputs)


@dataclass(frozen=True)
class Report:
    image: Path
    shape: tuple[int, ...]
    hints: list[str]
    objects: int
    coverage: float  # the share of the pixels that the mask holds
    energy: float
    solver: str | None
    features: str
    seconds: float
    outputs: dict[str, Path]
    annotations: dict[str, Any] | None = None
