"""The user's files, folders and archives as instances."""

import lzma
import re
import shutil
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO, TypeVar

import maxflow_core as mc
from segcut import io
from segcut.bench import instances
from segcut.bench.instances import Instance, Problem, Scene
from segcut.bench.moves import move_instances, pair_in
from segcut.datasets import Example, box_around, list_examples, read_truth
from segcut.io.names import PICTURE_SUFFIXES, suffix_of
from segcut.io.solutions import read_solution_value, solution_beside, uncompressed_name

DIMACS = (".max", ".dimacs", ".dat")
VOLUMES = (".nii", ".npy")
ARCHIVES = (".zip", ".tar", ".tgz", ".tbz", ".tbz2", ".txz")

Entry = TypeVar("Entry")


class Finder:
    """Finds instances, unpacking archives into `scratch`. `sample` thins out each folder."""

    def __init__(self, scratch: Path, sample: int | None) -> None:
        self.scratch, self.sample = scratch, sample

    def find(self, path: Path) -> list[Instance]:
        found = list(self.within(path, path.resolve().name if path.is_dir() else path.name))
        if not found:
            raise ValueError(f"{path} holds no pictures, volumes, stereo pairs or DIMACS files")
        return found

    def within(self, path: Path, name: str) -> Iterator[Instance]:
        if path.is_dir():
            yield from self.in_folder(path, name)
        elif _suffix(path) in ARCHIVES:
            yield from self.in_folder(self.unpacked(path), name)
        elif _suffix(path) in VOLUMES or _is_tiff_stack(path):
            yield from instances.volume_instances(name, partial(instances.read_volume, path))
        elif suffix_of(path) in PICTURE_SUFFIXES:
            yield from instances.photo_instances(name, partial(instances.read_scene, path))
        else:
            yield Instance(name, _dimacs_family(path), partial(_dimacs_problem, path))

    def in_folder(self, folder: Path, name: str) -> Iterator[Instance]:
        if (folder / "images").is_dir():
            for example in self.thinned(list_examples(folder)):
                scene = partial(_example_scene, example)
                yield from instances.photo_instances(f"{name}/{example.name}", scene)
        elif pair := pair_in(folder):
            yield from move_instances(name, pair)
        else:
            for path in self.thinned(list(filter(_is_of_interest, _listing(folder)))):
                yield from self.within(path, f"{name}/{path.name}")

    def thinned(self, entries: list[Entry]) -> list[Entry]:
        count = min(self.sample or len(entries), len(entries))
        return [entries[index * len(entries) // count] for index in range(count)]

    def unpacked(self, archive: Path) -> Path:
        """Only DIMACS problems and solutions come out, and only below the new folder."""
        folder = Path(tempfile.mkdtemp(dir=self.scratch))
        try:
            for name, size, content in _members(archive):
                parts = [part for part in re.split(r"[/\\:]", name) if part.strip(".")]
                target = folder.joinpath(*parts)
                if _suffix(target) not in (*DIMACS, ".sol"):
                    continue
                if size > shutil.disk_usage(folder).free // 2:
                    raise ValueError(
                        f"there is not enough disk space to unpack {name} from {archive}"
                    )
                target.parent.mkdir(parents=True, exist_ok=True)
                with target.open("wb") as file:
                    shutil.copyfileobj(content, file)
        except _DAMAGE as error:
            raise ValueError(f"{archive} is damaged, or is not a zip or tar archive") from error
        return folder


_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, EOFError, RuntimeError, zlib.error, lzma.LZMAError)


def _members(archive: Path) -> Iterator[tuple[str, int, IO[bytes]]]:
    """The name, size and content of each regular file."""
    if archive.suffix.lower() == ".zip":
        with zipfile.ZipFile(archive) as zipped:
            for entry in zipped.infolist():
                if not entry.is_dir():
                    yield entry.filename, entry.file_size, zipped.open(entry)
    else:
        with tarfile.open(archive) as tarred:
            for member in tarred:
                if member.isfile() and (content := tarred.extractfile(member)):
                    yield member.name, member.size, content


def _listing(folder: Path) -> list[Path]:
    """The visible entries, with move 2 before move 10."""
    paths = [path for path in folder.iterdir() if not path.name.startswith((".", "__MACOSX"))]
    return sorted(paths, key=lambda path: re.sub(r"\d+", lambda n: n[0].zfill(20), path.name))


def _suffix(path: Path) -> str:
    return uncompressed_name(path).suffix.lower()


def _is_tiff_stack(path: Path) -> bool:
    try:
        return _suffix(path) in (".tif", ".tiff") and io.read_picture(path).is_volume
    except (ValueError, OSError):
        return False  # it will be reported in its turn


def _is_of_interest(path: Path) -> bool:
    if path.is_dir():
        return not path.is_symlink()
    return _suffix(path) in DIMACS + ARCHIVES or suffix_of(path) in PICTURE_SUFFIXES


def _dimacs_family(path: Path) -> str:
    """The first word of the name: KZ2 for KZ2-venus3.max, and gl for gl1.max."""
    first, *rest = re.split(r"[-.]", uncompressed_name(path).stem)
    return (first if rest else first.rstrip("0123456789_")) or "dimacs"


def _dimacs_problem(path: Path) -> Problem:
    solution = solution_beside(path)
    return Problem(mc.read_dimacs(path), None, read_solution_value(solution) if solution else None)


def _example_scene(example: Example) -> Scene:
    """The box surrounds the true mask, and the strokes are the set's own, where it has them."""
    shape = instances.read_rgb(example.photo).shape[:2]
    box = box_around(read_truth(example.mask, shape)) if example.mask else None
    return instances.read_scene(example.photo, box, example.scribbles)
