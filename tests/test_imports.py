"""Imports run one way, as docs/architecture.md draws them."""

import ast
import re
from pathlib import Path

import pytest

import maxflow_core

ROOT = Path(__file__).parents[1]


def layers(package):
    """Each part's row in the package's table."""
    section = (ROOT / "docs/architecture.md").read_text("utf-8").split(f"## {package}:")[1]
    cells = re.findall(r"^\| (`.*?) \|", section.split("\n##")[0], re.M)
    return {part: row for row, cell in enumerate(cells) for part in re.findall(r"`(\w+)`", cell)}


def imports(package):
    """Pairs of the part that imports, and the dotted name that it imports."""
    for file in (ROOT / package).rglob("*.py"):
        part = file.relative_to(ROOT / package).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom) and not part.startswith("__"):
                base = node.module.split(".") if isinstance(node, ast.ImportFrom) else []
                yield from ((part, base + alias.name.split(".")) for alias in node.names)


@pytest.mark.parametrize("package", ["segcut", "maxflow_core"])
def test_a_part_imports_only_those_below_it(package):
    row = layers(package)
    own = {(part, name[1]) for part, name in imports(package) if name[0] == package and name[1:]}
    assert {part for part, _ in imports(package)} == set(row)
    assert [(part, used) for part, used in own if part != used and row[part] >= row[used]] == []


def test_the_core_knows_nothing_of_images():
    roots = {name[0] for _, name in imports("maxflow_core")}
    assert not roots & {"segcut", "PIL", "skimage", "scipy", "typer"}


def test_segcut_shares_only_five_of_the_cores_tools():
    names = [name[1:] for _, name in imports("segcut") if name[0] == "maxflow_core" and name[1:]]
    public = {*maxflow_core.__all__, "distributed", "generators"}
    tools = {"jit", "memory", "run", "grid", "network"}
    assert {name[1] for name in names if name[0] not in public} <= tools
    assert {part for part, name in imports("segcut") if name[1:3] == ["residual", "network"]} <= {
        "bench"
    }
