"""From what was named on the command line to one Job for each image."""

import os
from collections import Counter
from pathlib import Path

from segcut import io
from segcut.batch.job import Job, Settings
from segcut.batch.outputs import COCO, check_annotations, check_outputs
from segcut.io.names import HINT_SUFFIXES, is_series, visible

NAME = "{name}"  # in an output's path, stands for the image's name
# Files named as segcut names hints and outputs are not among a folder's images.
SIDECARS = (".mask", ".cutout", ".overlay", ".scribbles", ".markers", ".prior", ".ignore")
DEEPEST_SERIES = 4  # folders below the one that is named
ILASTIK = {"markers": ("_Labels",), "prior": ("_Probabilities", "_Simple Segmentation")}


class Plan:
    """Matches images with their hints and outputs, so that no output overwrites another file."""

    def __init__(
        self,
        inputs: list[Path],
        hints: dict[str, Path],
        outputs: dict[str, str],
        settings: Settings,
    ) -> None:
        self.names = distinct_names(find_images(inputs))
        self.settings = settings
        self.is_batch = len(inputs) > 1 or io.holds_pictures(inputs[0])
        self.hints = hints
        self.hint_folders = {
            kind: by_stem(path) for kind, path in hints.items() if io.holds_pictures(path)
        }
        self.outputs = outputs
        self.shared_annotations: Path | None = None  # the one file for a whole batch
        for kind, destination in outputs.items():
            if kind == "annotations" and self.is_batch and not is_pattern(destination):
                self.shared_annotations = Path(destination)
            else:
                self.check_destination(destination)

        read = [*self.names, *hints.values()]
        if read.count(io.PIPE) > 1:
            raise ValueError("only one input can come from standard input")
        if list(outputs.values()).count(str(io.PIPE)) > 1:
            raise ValueError("only one output can go to standard output")
        for folder in self.hint_folders.values():
            read += [file for files in folder.values() for file in files]
        self.taken = {io.identity(path): "one of the inputs" for path in read}
        self.file_names = Counter(image.name for image in self.names)
        if self.shared_annotations:
            check_annotations(self.shared_annotations)
            io.check_writable(self.shared_annotations, read)

    @property
    def images(self) -> list[Path]:
        return list(self.names)

    def job_for(self, image: Path) -> Job:
        """Raise if a hint is missing or an output cannot be written."""
        hints = {kind: self.hint_for(image, kind) for kind in self.hints}
        outputs = self.outputs_for(image)
        check_outputs(outputs)
        for kind, path in outputs.items():
            if io.is_stream(path) or path == self.shared_annotations:
                continue
            if owner := self.taken.get(io.identity(path)):
                raise ValueError(f"cannot write {path}: it is {owner}")
            self.taken[io.identity(path)] = f"already the {kind} of {image}"
            if is_pattern(self.outputs.get(kind, ".")):
                make_folder(path.parent)
            if io.is_store(path):
                io.check_store_writable(path, [image, *hints.values()])
            else:
                io.check_writable(path)
        file_name = image.as_posix() if self.file_names[image.name] > 1 else image.name
        is_shared = self.shared_annotations is not None
        return Job(image, hints, outputs, self.settings, file_name, is_shared)

    def hint_for(self, image: Path, kind: str) -> Path:
        """A file serves every image. In a folder, the closest name wins."""
        if kind not in self.hint_folders:
            return self.hints[kind]
        name, stem = self.names[image], io.stem_of(image)
        exported = [stem + ending for ending in ILASTIK.get(kind, ())]
        for wanted in f"{name}.{kind}", f"{stem}.{kind}", *exported, name, stem, f"{name}.mask":
            found = self.hint_folders[kind].get(wanted, [])
            found = [path for path in found if io.identity(path) != io.identity(image)]
            if found:
                return next((path for path in found if path.name == image.name), found[0])
        raise FileNotFoundError(f"{image}: no {kind} file in {self.hints[kind]} is named {stem}")

    def outputs_for(self, image: Path) -> dict[str, Path]:
        mask = io.mask_suffix(image, self.settings.request)
        suffixes = {"mask": mask, "cutout": mask, "overlay": ".png", "graph": ".max"}
        suffixes["annotations"] = COCO
        destinations = self.outputs
        if destinations.keys() <= {"graph"}:
            usual = ["mask", "cutout"] if mask == ".png" else ["mask"]
            destinations = dict.fromkeys(usual, ".") | destinations
        name = self.names[image]
        return {
            kind: Path(destination, f"{name}.{kind}{suffixes[kind]}")
            if is_folder(destination)
            else Path(destination.replace(NAME, name))
            for kind, destination in destinations.items()
        }

    def check_destination(self, destination: str) -> None:
        """Refuse once what would otherwise be refused for every image of a batch."""
        if self.is_batch and not is_pattern(destination):
            raise ValueError(
                f"several images cannot share {destination}: name a folder, or put {NAME} in it"
            )
        if self.is_batch and is_folder(destination):
            make_folder(Path(destination))
            io.check_writable(Path(destination, NAME))


def find_images(inputs: list[Path]) -> list[Path]:
    images = []
    for path in inputs:
        if not io.holds_pictures(path):
            images.append(path)
            continue
        found = [file for file in io.list_pictures(path) if not io.stem_of(file).endswith(SIDECARS)]
        found += filter(is_series, visible(path))
        found = found or nested_series(path)
        if not found:
            raise ValueError(f"there are no images in the folder {path}")
        images += found
    here = Path.cwd()
    return list({here / path: path for path in images}.values())


def nested_series(folder: Path) -> list[Path]:
    """A scanner's disc keeps its slices in folders for each patient, study and series."""
    for depth in range(2, DEEPEST_SERIES + 1):
        if found := sorted(filter(is_series, folder.glob("/".join(["[!.]*"] * depth)))):
            return found
    return []


def by_stem(folder: Path) -> dict[str, list[Path]]:
    files: dict[str, list[Path]] = {}
    for path in io.list_pictures(folder, also=HINT_SUFFIXES):
        files.setdefault(io.stem_of(path), []).append(path)
    return files


def distinct_names(images: list[Path]) -> dict[Path, str]:
    """Each image's stem; with its suffix, and then its folders, where two would be the same."""
    names = {image: "stdin" if image == io.PIPE else io.stem_of(image) for image in images}
    for depth in range(1, 1 + len(Path.cwd().parts) + max(len(image.parts) for image in images)):
        uses = Counter(name.casefold() for name in names.values())  # as macOS and Windows compare
        if len(uses) == len(names):
            break
        for image, name in names.items():
            if uses[name.casefold()] > 1:
                folders_and_file = [part for part in image.absolute().parts[1:] if part != ".."]
                names[image] = "-".join(folders_and_file[-depth:])
    return names


def is_folder(destination: str) -> bool:
    path = Path(destination)
    if io.is_stream(path) or path.is_file() or io.is_store(path):
        return False
    return path.is_dir() or destination.endswith(("/", os.sep)) or not path.suffix


def is_pattern(destination: str) -> bool:
    """Whether it gives each image a file of its own."""
    return is_folder(destination) or NAME in destination


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise type(error)(f"cannot make the folder {folder}: {error.strerror}") from None
