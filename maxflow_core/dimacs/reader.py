"""Reading a DIMACS file, and saying just what is wrong with a malformed one."""

import math
import re
from typing import NoReturn

import numpy as np

from maxflow_core.dimacs.constant import CONSTANT_LINE, with_constant
from maxflow_core.dimacs.scanner import COMMENT_MARKS, Scan, scan_arcs
from maxflow_core.dimacs.streams import FileName, read_blocks
from maxflow_core.graphs.arrays import MOST_IDS, Indices, Numbers
from maxflow_core.graphs.graph import Graph
from maxflow_core.runtime.memory import require_memory

_SHORTEST_ARC_LINE = len("a 1 2 3\n")
_ROLES = {"s": "source", "t": "sink"}


def read_dimacs(path: FileName) -> Graph:
    """Read a maximum-flow problem in the DIMACS format.

    Parameters
    ----------
    path : path-like
        A text file in any common encoding, plain or compressed with gzip, bzip2 or xz.

    Returns
    -------
    Graph
        Node ``i`` of the file is node ``i - 1``, and each arc line is an edge, in order.

    Raises
    ------
    ValueError
        If the file is malformed. The message gives the line and the cause.
    """
    reader = _Reader(path)
    for block in read_blocks(path):
        reader.read(block)
    return reader.graph()


class _Reader:
    """The state of a file that is read block by block."""

    def __init__(self, path: FileName) -> None:
        self.path = path
        self.n_nodes = 0  # until the problem line
        self.arcs_promised = self.arcs_to_come = 0
        self.terminals: dict[str, int] = {}
        self.constant: float | None = None
        self.parts: list[tuple[Indices, Indices, Numbers]] = []
        # For error messages: the position in the current block, and the lines before that block.
        self.lines_before, self.block, self.position = 0, b"", 0

    def read(self, block: bytes) -> None:
        self.lines_before += self.block.count(b"\n")
        self.block, self.position = block, 0
        while not self.n_nodes and self.position < len(block):
            self.take_line()
        if self.n_nodes:
            self.take_arcs()

    def graph(self) -> Graph:
        self.position = max(len(self.block) - 1, 0)
        if not self.n_nodes:
            self.fail("the file ends with no problem line, 'p max NODES ARCS'")
        if self.arcs_to_come:
            found = self.arcs_promised - self.arcs_to_come
            self.fail(f"the file ends after {found} of the {self.arcs_promised} arcs it declares")
        for letter, role in _ROLES.items():
            if role not in self.terminals:
                self.fail(f"the file ends with no line 'n NODE {letter}' to name the {role}")
        tails, heads, capacity = map(np.concatenate, zip(*self.parts, strict=True))
        self.parts.clear()
        graph = Graph.from_edges(tails, heads, capacity, n_nodes=self.n_nodes, **self.terminals)
        return graph if self.constant is None else with_constant(graph, self.constant)

    def take_arcs(self) -> None:
        """Take the rest of the block, leaving to `take_line` what the scanner does not know."""
        text = np.frombuffer(self.block, np.uint8)
        most_arcs = min(self.arcs_to_come, len(text) // _SHORTEST_ARC_LINE)
        tails, heads = np.empty((2, most_arcs), np.uint32)
        scan = Scan(
            tails, heads, np.empty(most_arcs, np.int64), np.empty(most_arcs), np.empty_like(text)
        )
        n_arcs = n_spelled = 0
        while self.position < len(text):
            self.position, n_arcs, n_spelled = scan_arcs(
                text, self.position, self.n_nodes, scan, n_arcs, n_spelled
            )
            if self.position < len(text):
                self.take_line()
        capacity = self.capacities(scan, n_arcs, n_spelled)
        self.parts.append((tails[:n_arcs].copy(), heads[:n_arcs].copy(), capacity))
        self.arcs_to_come -= n_arcs

    def capacities(self, scan: Scan, n_arcs: int, n_spelled: int) -> Numbers:
        """Integers if all are; otherwise floats, with those that the scanner left filled in."""
        capacity = scan.capacity[:n_arcs]
        if capacity.min(initial=0) >= 0:
            return capacity.copy()
        values = np.where(capacity < 0, scan.decimal[:n_arcs], capacity)
        left = np.isnan(values)
        values[left] = self.floats(scan.spelled[:n_spelled].tobytes().split(), ~capacity[left])
        return values

    def floats(self, words: list[bytes], positions: Numbers) -> Numbers:
        """All at once, and then any doubtful word again by itself."""
        try:
            values = np.fromiter(map(float, words), float, len(words))
        except ValueError:
            values = np.full(len(words), np.nan)
        for index in np.flatnonzero(~((values >= 0) & (values < 2.0**63))):
            self.position = int(positions[index])
            values[index] = self.capacity(words[index].decode())
        return values

    def take_line(self) -> None:
        end = self.block.index(b"\n", self.position) + 1
        line = self.block[self.position : end].decode()
        kind, *fields = _words(line) or ["c"]
        if stated := CONSTANT_LINE.fullmatch(line):
            self.constant = float(stated[1]) if set(stated[1]) & {".", "e"} else int(stated[1])
        elif kind.lower() == "p":
            self.take_problem(fields)
        elif kind.lower() in ("n", "a") and not self.n_nodes:
            self.fail("the problem line, 'p max NODES ARCS', must come before nodes and arcs")
        elif kind.lower() == "n":
            self.take_terminal(fields)
        elif kind.lower() == "a":
            self.reject_arc(fields)
        elif kind != "c":
            self.fail(f"a DIMACS line starts with the word c, p, n or a, not {kind[:20]!r}")
        self.position = end

    def take_problem(self, fields: list[str]) -> None:
        if self.n_nodes:
            self.fail("this is a second problem line")
        if len(fields) != 3 or fields[0].lower() != "max":
            self.fail("the problem line must be 'p max NODES ARCS'")
        n_nodes = self.whole("the number of nodes", fields[1], 2, MOST_IDS)
        n_arcs = self.whole("the number of arcs", fields[2], 0, MOST_IDS // 2)
        require_memory(32 * n_nodes + 56 * n_arcs, f"{self.place()}: a graph of this size")
        self.n_nodes, self.arcs_promised, self.arcs_to_come = n_nodes, n_arcs, n_arcs

    def take_terminal(self, fields: list[str]) -> None:
        if len(fields) != 2 or fields[1].lower() not in _ROLES:
            self.fail("a node line must be 'n NODE s' or 'n NODE t'")
        role = _ROLES[fields[1].lower()]
        node = self.whole(f"the {role}", fields[0], 1, self.n_nodes) - 1
        if role in self.terminals:
            self.fail(f"this is a second {role}")
        if node in self.terminals.values():
            self.fail(f"node {node + 1} cannot be both the source and the sink")
        self.terminals[role] = node

    def reject_arc(self, fields: list[str]) -> NoReturn:
        """Say why the scanner stopped at an arc line."""
        if len(fields) != 3:
            self.fail(f"an arc line must be 'a TAIL HEAD CAPACITY', but has {len(fields)} values")
        self.whole("the tail", fields[0], 1, self.n_nodes)
        self.whole("the head", fields[1], 1, self.n_nodes)
        self.fail(f"there are more arcs than the {self.arcs_promised} that the file declares")

    def whole(self, what: str, word: str, least: int, most: int) -> int:
        if not re.fullmatch(r"[0-9]{1,40}", word) or not least <= int(word) <= most:
            self.fail(f"{what} must be a whole number from {least} to {most}, not {word[:40]!r}")
        return int(word)

    def capacity(self, word: str) -> float:
        try:
            value = float(word.encode())
        except ValueError:
            value = math.nan
        if not value >= 0:
            cause = "is negative" if value < 0 else "is not a number such as 7, 0.25 or inf"
            self.fail(f"the capacity {word[:40]!r} {cause}")
        too_long = word.lstrip("+").isdigit() and value >= 2.0**63
        if too_long or (value == math.inf and "inf" not in word.lower()):
            raise OverflowError(f"{self.place()}: the capacity {word[:40]} does not fit 64 bits")
        return value

    def place(self) -> str:
        line = self.lines_before + self.block.count(b"\n", 0, self.position) + 1
        return f"{self.path}, line {line}"

    def fail(self, cause: str) -> NoReturn:
        raise ValueError(f"{self.place()}: {cause}")


def _words(line: str) -> list[str]:
    """The words of a line, up to any comment."""
    words = re.findall(r"[^\0- ]+", line)
    comments = (index for index, word in enumerate(words) if ord(word[0]) in COMMENT_MARKS)
    return words[: next(comments, None)]
