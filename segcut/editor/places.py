"""Which files belong to each picture: its hints, its outputs and its session file."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from segcut import io
from segcut.batch.job import Settings
from segcut.batch.plan import NAME, Plan, is_folder, is_pattern, make_folder
from segcut.editor import session_file

OUTPUTS = "mask", "cutout", "scribbles"


@dataclass(frozen=True)
class Options:
    """What the command line says about every picture."""

    hints: dict[str, Path] = field(default_factory=dict)  # any of "scribbles" and "prior"
    outputs: dict[str, Path] = field(default_factory=dict)  # any of OUTPUTS, and "annotations"
    boxes: tuple[tuple[int, ...], ...] = ()  # one for each object
    features: str = "auto"
    object_colours: tuple[str, ...] = ()
    background_colours: tuple[str, ...] = ()


@dataclass(frozen=True)
class Files:
    image: Path
    hints: dict[str, Path]
    outputs: dict[str, Path]
    session: Path


class Places:
    """The pictures in order. No picture is read, so a large folder is listed at once."""

    def __init__(self, source: Path, options: Options) -> None:
        self.options = options
        self.plan = Plan([source], options.hints, {}, Settings())
        self.images = sorted(self.plan.names, key=as_counted)
        self.is_folder = self.plan.is_batch
        named = {kind: str(path) for kind, path in options.outputs.items()}
        usual = named["mask"] if is_folder(named.get("mask", "-")) else "."
        self.patterns = {kind: self._pattern(kind, named.get(kind, usual)) for kind in OUTPUTS}

        title = source.resolve().name if self.is_folder else self.plan.names[source]
        beside = self.files(0).session.parent
        self.bookmark = beside / f"{title}.bookmark.json"
        self.annotations = options.outputs.get("annotations", beside / f"{title}.coco.json")
        if self.annotations.suffix.lower() != ".json" or self.annotations == self.session(0):
            raise ValueError(f"cannot write {self.annotations}: COCO needs a .json file of its own")
        io.check_writable(self.annotations)

    def files(self, index: int) -> Files:
        """Raise if an output cannot be written."""
        image, hints = self.images[index], {}
        for kind in self.options.hints:
            with suppress(FileNotFoundError):  # a folder of hints need not cover every picture
                hints[kind] = self.plan.hint_for(image, kind)
        outputs = {kind: self._output(index, kind) for kind in OUTPUTS}
        outputs["mask"] = self._keeping_place(image, outputs["mask"])
        if len(set(map(io.identity, outputs.values()))) < len(outputs):
            raise ValueError("the mask, the cut-out and the strokes need a file each")
        for kind, path in outputs.items():
            io.check_format(path, lossless=kind != "cutout")
            if NAME in self.patterns[kind]:
                make_folder(path.parent)
            # The strokes may be saved over those that were loaded, since they include them.
            io.check_writable(path, [image, *(hints[hint] for hint in hints if hint != kind)])
        return Files(image, hints, outputs, self.session(index))

    def session(self, index: int) -> Path:
        """It is named after the mask, so two masks of one picture have a session each."""
        mask = self._output(index, "mask")
        if io.is_stream(mask):
            return Path(self.plan.names[self.images[index]] + session_file.SUFFIX)
        return mask.with_name(io.stem_of(mask).removesuffix(".mask") + session_file.SUFFIX)

    def _keeping_place(self, image: Path, mask: Path) -> Path:
        """A map or a scan has its mask named as by `segcut segment`, unless it has a PNG."""
        if not is_folder(str(self.options.outputs.get("mask", "."))) or mask.exists():
            return mask
        suffix = io.mask_suffix(image)
        return mask if suffix == io.STORE_SUFFIX else mask.with_suffix(suffix)

    def _output(self, index: int, kind: str) -> Path:
        return Path(self.patterns[kind].replace(NAME, self.plan.names[self.images[index]]))

    def _pattern(self, kind: str, destination: str) -> str:
        if self.is_folder and not is_pattern(destination):
            raise ValueError(
                f"several pictures cannot share {destination}: name a folder, or put {NAME} in it"
            )
        if is_folder(destination):
            return str(Path(destination, f"{NAME}.{kind}.png"))
        return destination


def as_counted(image: Path) -> list[str | int]:
    """The key by which frame2 comes before frame10."""
    parts = re.split("([0-9]+)", image.name)
    return [int(part) if at % 2 else part for at, part in enumerate(parts)]
