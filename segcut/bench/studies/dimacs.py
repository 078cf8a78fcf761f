"""Reading and writing DIMACS files, in megabytes of text a second."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import maxflow_core as mc
from segcut.bench.measure import race
from segcut.bench.studies import Row

NODES = 2**17


def run(inputs: list[Path]) -> Iterator[Row]:
    graphs = {path.name: mc.read_dimacs(path) for path in inputs} or made_up()
    with tempfile.TemporaryDirectory(prefix="segcut-") as folder:
        plain = Path(folder, "graph.max")
        for name, graph in graphs.items():
            mc.write_dimacs(graph, plain)
            mc.read_dimacs(plain)
            megabytes = plain.stat().st_size / 1e6
            for suffix in (".max", ".gz", ".bz2", ".xz"):
                path = plain.with_suffix(suffix)
                write, read = partial(mc.write_dimacs, graph, path), partial(mc.read_dimacs, path)
                times = race({"write": write, "read": read}, repeats=3 if path == plain else 1)
                speeds = {f"{step} MB/s": megabytes / times[step].seconds for step in times}
                yield {"graph": name, "file": suffix, "MB": megabytes, **speeds}


def made_up() -> dict[str, mc.Graph]:
    whole = mc.generators.generate("washington-long", NODES)
    capacity = np.random.default_rng(0).uniform(0, 100, whole.n_edges)
    ends = {"source": 0, "sink": whole.n_nodes - 1}
    return {
        "integers": whole,
        "2 decimals": mc.Graph.from_edges(whole.tails, whole.heads, capacity.round(2), **ends),
        "17 digits": mc.Graph.from_edges(whole.tails, whole.heads, capacity, **ends),
    }
