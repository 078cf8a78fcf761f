"""Writing a DIMACS file, many lines at a time."""

import functools
import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from maxflow_core.dimacs.constant import without_negatives
from maxflow_core.dimacs.streams import FileName, write_blocks
from maxflow_core.graphs.arrays import Numbers
from maxflow_core.graphs.graph import Graph
from maxflow_core.graphs.grid import GridGraph

Arcs = tuple[Numbers, Numbers, Numbers]

_LINES_AT_ONCE = 1 << 15
_GROUP = 10_000  # numbers are spelled four digits at a time


def write_dimacs(graph: Graph | GridGraph, path: FileName) -> None:
    """Write a graph as a DIMACS file, which reads back to the same cut value.

    Parameters
    ----------
    graph : Graph or GridGraph
        Node ``i`` becomes node ``i + 1``. Implicit terminals become the last two nodes. An edge
        with a reverse capacity becomes two arcs.
    path : path-like
        A name that ends in .gz, .bz2 or .xz is compressed. The file appears whole or not at all.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "arc.max")
    ...     write_dimacs(Graph.from_edges([0], [1], 5, source=0, sink=1), path)
    ...     print(path.read_text(), end="")
    p max 2 1
    n 1 s
    n 2 t
    a 1 2 5
    """
    if not isinstance(graph, Graph | GridGraph):
        raise TypeError(f"graph must be a Graph or a GridGraph, not {type(graph).__name__}")
    header, groups = _contents(graph.to_graph() if isinstance(graph, GridGraph) else graph)
    write_blocks(path, itertools.chain([header.encode()], *map(_arc_lines, groups)))


def _contents(graph: Graph) -> tuple[str, list[Arcs]]:
    n_nodes, source, sink = graph.n_nodes, graph.source, graph.sink
    comment, groups = "", [_one_way(graph)]
    if source is None or sink is None:
        n_nodes, source, sink = n_nodes + 2, n_nodes, n_nodes + 1
        supply, demand, constant = without_negatives(
            np.asarray(graph.source_capacity), np.asarray(graph.sink_capacity)
        )
        fed, drained = np.flatnonzero(supply), np.flatnonzero(demand)
        groups.append((np.full_like(fed, source), fed, supply[fed]))
        groups.append((drained, np.full_like(drained, sink), demand[drained]))
        comment = f"c segcut constant {constant!r}\n" if constant else ""
    n_arcs = sum(len(tails) for tails, _, _ in groups)
    return f"{comment}p max {n_nodes} {n_arcs}\nn {source + 1} s\nn {sink + 1} t\n", groups


def _one_way(graph: Graph) -> Arcs:
    """Each edge, followed by its reverse if that has any capacity."""
    if not graph.reverse_capacity.any():
        return graph.tails, graph.heads, graph.capacity
    kept = np.column_stack([np.ones(graph.n_edges, bool), graph.reverse_capacity > 0]).ravel()
    return (
        np.column_stack([graph.tails, graph.heads]).ravel()[kept],
        np.column_stack([graph.heads, graph.tails]).ravel()[kept],
        np.column_stack([graph.capacity, graph.reverse_capacity]).ravel()[kept],
    )


def _arc_lines(arcs: Arcs) -> Iterator[bytes]:
    """Lay the lines out in columns padded with zero bytes, and then drop the padding."""
    for start in range(0, len(arcs[0]), _LINES_AT_ONCE):
        tails, heads, capacity = (column[start : start + _LINES_AT_ONCE] for column in arcs)
        spell = _decimals if capacity.dtype.kind == "f" else _digits
        fields = [b"a ", *_digits(tails + 1), b" ", *_digits(heads + 1), b" ", *spell(capacity)]
        columns = [np.asarray(field) for field in [*fields, b"\n"]]
        lines = np.empty(len(tails), [("", column.dtype) for column in columns])
        for name, column in zip(lines.dtype.names or (), columns, strict=True):
            lines[name] = column
        yield lines.tobytes().translate(None, b"\0")


def _digits(numbers: Numbers) -> list[NDArray]:
    """Columns of four digits, with no leading zeros."""
    padded, leading, _ = _spellings()
    if numbers.max() < _GROUP:
        return [leading[numbers]]
    higher = numbers // _GROUP
    lowest = numbers - higher * _GROUP
    is_long = higher > 0
    columns = _digits(higher)
    return [
        *columns[:-1],
        columns[-1] * is_long,
        np.where(is_long, padded[lowest], leading[lowest]),
    ]


def _decimals(numbers: Numbers) -> list[NDArray]:
    """The shortest spellings that read back exactly. Up to four decimals need no Python."""
    if numbers.max() < 1e11 and np.array_equal(np.rint(numbers * _GROUP) / _GROUP, numbers):
        whole, fraction = np.divmod(np.rint(numbers * _GROUP).astype(np.int64), _GROUP)
        return [*_digits(whole), np.asarray(b"."), _spellings()[2][fraction]]
    distinct, index = np.unique(numbers, return_inverse=True)
    return [np.array(list(map(repr, distinct.tolist())), "S")[index]]


@functools.cache
def _spellings() -> NDArray[np.uint32]:
    """The four bytes of each number below _GROUP: whole, less leading zeros, less trailing ones."""
    padded = [b"%04d" % number for number in range(_GROUP)]
    stripped = [
        [strip(word, b"0") or b"0" for word in padded] for strip in (bytes.lstrip, bytes.rstrip)
    ]
    return np.array([padded, *stripped], "S4").view(np.uint32)
