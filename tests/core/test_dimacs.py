import bz2
import gzip
import itertools
import lzma
import re

import numpy as np
import pytest

import maxflow_core as mc
from maxflow_core.dimacs import streams

TEXT = "c café\np max 4 5\nn 1 s\nn 4 t\na 1 2 3\na 1 3 20\na 2 3 1\na 2 4 2\na 3 4 300\n"
ARCS = [[0, 1, 3], [0, 2, 20], [1, 2, 1], [1, 3, 2], [2, 3, 300]]


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "graph.max"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return mc.read_dimacs(path)

    return read


def arcs(graph):
    columns = graph.tails.tolist(), graph.heads.tolist(), graph.capacity.tolist()
    return [list(arc) for arc in zip(*columns, strict=True)]


def cheapest_cut(graph):
    """By enumeration."""
    graph = graph.to_graph() if isinstance(graph, mc.GridGraph) else graph
    costs = []
    for side in map(np.array, itertools.product([False, True], repeat=graph.n_nodes)):
        cost = graph.capacity[side[graph.tails] & ~side[graph.heads]].sum()
        cost += graph.reverse_capacity[side[graph.heads] & ~side[graph.tails]].sum()
        if graph.source is None:
            costs.append(cost + np.where(side, graph.sink_capacity, graph.source_capacity).sum())
        elif side[graph.source] and not side[graph.sink]:
            costs.append(cost)
    return min(costs)


SAVED_FORMS = {
    "crlf": TEXT.replace("\n", "\r\n"),
    "cr": TEXT.replace("\n", "\r"),
    "tabs": TEXT.replace(" ", "\t"),
    "padded": TEXT.replace(" ", "   ").replace("\n", " \n  "),
    "no-break spaces": TEXT.replace(" ", "\xa0"),
    "blank lines": "\n\n" + TEXT.replace("\n", "\n\n"),
    "comments": TEXT.replace("\n", "\nc a 1 2 9 注釈\nc\n"),
    "trailing comments": TEXT.replace("\n", " # so\n"),
    "upper case": TEXT.upper(),
    "no last newline": TEXT.rstrip(),
    "end-of-file mark": TEXT + "\x1a",
    "terminals last": TEXT.replace("n 1 s\nn 4 t\n", "") + "n 4 t\nn 1 s",
    "decimals": TEXT.replace(" 20\n", " 20.00\n").replace("300", "3e2"),
    "gzip": gzip.compress(TEXT.encode("utf-16")),
    "bzip2": bz2.compress(TEXT.encode()),
    "xz": lzma.compress(TEXT.encode()),
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp850")},
}


@pytest.mark.parametrize("form", SAVED_FORMS)
@pytest.mark.parametrize("block", [5, 1 << 20])
def test_files_as_people_save_them(read, monkeypatch, form, block):
    monkeypatch.setattr(streams, "_BLOCK", block)
    graph = read(SAVED_FORMS[form])
    assert (graph.n_nodes, graph.source, graph.sink, arcs(graph)) == (4, 0, 3, ARCS)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("p max", "p min", "line 2: .*p max"),
        ("max 4 5", "max 4", "line 2: .*p max"),
        ("max 4 5", "max 99999999999999 5", "line 2: the number of nodes"),
        ("max 4 5", "max 4 99999999999999", "line 2: the number of arcs"),
        ("max 4 5", "max 4 6", "line 9: .*5 of the 6 arcs"),
        ("max 4 5", "max 4 4", "line 9: .*more arcs than the 4"),
        ("p max 4 5\n", "", "line 2: the problem line"),
        ("n 4 t", "p max 4 5", "line 4: .*second problem"),
        ("n 4 t", "n 4 s", "line 4: .*second source"),
        ("n 4 t", "n 1 t", "line 4: .*both"),
        ("n 4 t", "n 5 t", "line 4: the sink"),
        ("n 4 t", "c", "name the sink"),
        ("a 2 3 1", "a 0 3 1", "line 7: the tail"),
        ("a 2 3 1", "a 2 5 1", "line 7: the head"),
        ("a 2 3 1", "a 2 3.0 1", "line 7: the head"),
        ("a 2 3 1", "a 2 3", "line 7: .*has 2 values"),
        ("a 2 3 1", "a 2 3 1 1", "line 7: .*has 4 values"),
        ("a 2 3 1", "a 2 3 -1", "line 7: .*negative"),
        ("a 2 3 1", "a 2 3 nan", "line 7: .*not a number"),
        ("a 2 3 1", "a 2 3 1,5", "line 7: .*'1,5' is not a number"),
        ("a 2 3 1", "e 2 3 1", "line 7: .*not 'e'"),
        (TEXT, "", "no problem line"),
    ],
)
@pytest.mark.parametrize("block", [5, 1 << 20])
def test_a_malformed_file_gets_its_line_and_cause(read, monkeypatch, old, new, message, block):
    monkeypatch.setattr(streams, "_BLOCK", block)
    with pytest.raises(ValueError, match=message):
        read(TEXT.replace(old, new))


def test_integers_are_exact_or_refused(read):
    assert read(TEXT.replace("300", str(2**63 - 1))).capacity[-1] == 2**63 - 1
    for too_large in (str(2**63), "9" * 400, "1e999"):
        with pytest.raises(OverflowError, match="line 9"):
            read(TEXT.replace("300", too_large))


def test_a_header_too_large_for_the_machine_is_refused(read, monkeypatch):
    monkeypatch.setattr("maxflow_core.runtime.memory.available_memory", lambda: 2**30)
    with pytest.raises(MemoryError, match="line 2"):
        read(TEXT.replace("max 4 5", "max 1000000000 5"))


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_a_truncated_archive_is_named_as_such(read, compress):
    with pytest.raises(ValueError, match="truncated"):
        read(compress(TEXT.encode())[:-12])


def test_a_mutated_file_is_read_as_written_or_refused_with_a_line(read):
    rng = np.random.default_rng(0)
    accepted = 0
    for _ in range(1500):
        content = bytearray(TEXT.encode())
        for place in rng.integers(8, len(content) - 2, rng.integers(1, 3)):
            noise = rng.choice(list(b"0123459 \n.-eacnp\xff"), rng.integers(3)).tolist()
            content[place : place + rng.integers(2)] = noise
        try:
            graph = read(bytes(content))
        except ValueError as error:
            assert re.search(r"line \d+: \w", str(error))
            continue
        lines = [line.split() for line in content.split(b"\n")]
        written = [line[1:4] for line in lines if line[:1] == [b"a"]]
        assert arcs(graph) == [[int(u) - 1, int(v) - 1, float(c)] for u, v, c in written]
        accepted += 1
    assert accepted > 50


@pytest.mark.parametrize("name", ["g.max", "g.max.gz", "g.bz2", "g.XZ"])
@pytest.mark.parametrize("whole", [True, False])
def test_arcs_come_back_exactly(tmp_path, name, whole):
    rng = np.random.default_rng(1)
    tails, heads = (10 ** rng.uniform(0, 6, (2, 3000))).astype(int) - 1
    capacity = 10 ** rng.uniform(-3, 18.9, 3000)
    capacity = capacity.astype(np.int64) if whole else np.append(capacity[1:], np.inf)
    graph = mc.Graph.from_edges(tails, heads, capacity, source=5, sink=2, n_nodes=10**6)
    mc.write_dimacs(graph, tmp_path / name)
    back = mc.read_dimacs(tmp_path / name)
    assert (back.n_nodes, back.source, back.sink, arcs(back)) == (10**6, 5, 2, arcs(graph))
    assert (tmp_path / name).read_bytes().startswith(b"p max") == (name == "g.max")
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize("places", [0, 2, 4, 9, 14])
def test_short_decimals_are_spelled_and_read_as_python_does(tmp_path, places):
    capacity = (10 ** np.random.default_rng(2).uniform(-4, 10, 3000)).round(places)
    graph = mc.Graph.from_edges([0] * 3000, [1] * 3000, capacity, source=0, sink=1)
    mc.write_dimacs(graph, tmp_path / "g.max")
    assert (tmp_path / "g.max").read_text().split()[13::4] == list(map(repr, capacity.tolist()))
    assert np.array_equal(mc.read_dimacs(tmp_path / "g.max").capacity, capacity)


@pytest.mark.parametrize("seed", range(24))
def test_every_form_keeps_its_cut_value(tmp_path, seed):
    rng = np.random.default_rng(seed)
    scale = [1, 0.1, 1e-12, 1e20][seed % 4]
    supply, demand = rng.integers(-5 * (seed % 3), 9, (2, 2, 3)) * scale
    forward, backward = rng.integers(0, 6, (2, 2, 3)) * scale
    if seed % 8 == 1:
        supply[0, 0] = demand[1, 2] = forward[0, 1] = np.inf
    grid = mc.GridGraph(supply, demand, {(0, 1): (forward, backward), (1, -1): backward})
    edges = *rng.integers(0, 5, (2, 6)), backward.ravel(), backward.ravel()[::-1]
    for graph in (grid, grid.to_graph(), mc.Graph.from_edges(*edges, source=1, sink=0)):
        mc.write_dimacs(graph, tmp_path / "g.max")
        value = cheapest_cut(mc.read_dimacs(tmp_path / "g.max"))
        assert value == pytest.approx(cheapest_cut(graph), rel=1e-12, abs=1e-12 * scale)
        assert not re.search(r"^a .* -", (tmp_path / "g.max").read_text(), re.MULTILINE)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "g.max"
    path.write_text(TEXT, "utf-8")

    def interrupted():
        yield b"p max"
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        streams.write_blocks(path, interrupted())
    assert list(tmp_path.iterdir()) == [path]
    assert arcs(mc.read_dimacs(path)) == ARCS


@pytest.mark.parametrize(
    ("name", "value"),
    {"gl1.max": 156545, "max_flow.dat": 13, "max_flow5.dat": 0, "max_flow7.dat": 124}.items(),
)
def test_published_files_have_their_published_values(data, name, value):
    assert mc.min_cut(mc.read_dimacs(data / "dimacs" / name)).value == value
