import functools
import math
import os
import time
from contextlib import closing

import numpy as np
import pytest

import maxflow_core as mc
from segcut.bench import measure, ranking, tables
from segcut.bench.instances import Problem
from segcut.bench.peers import Answer
from segcut.bench.results import Result
from segcut.bench.validator import Validator
from segcut.bench.worker import Crash, Worker

CHAIN = mc.Graph.from_edges([0, 1], [1, 2], [5, 3], source=0, sink=2)
RIGHT = Answer(3, np.array([True, True, False]))


@pytest.mark.parametrize(
    ("answer", "certified", "published", "status"),
    [
        (RIGHT, RIGHT, 3, "ok"),
        (RIGHT._replace(value=4), RIGHT, None, "wrong"),
        (Answer(3, np.array([True, False, False])), RIGHT, None, "wrong"),
        (Answer(3, np.array([True, True, True])), RIGHT, None, "wrong"),
        (RIGHT, RIGHT, 2, "wrong"),
        (RIGHT, None, None, "uncertified"),
    ],
)
def test_value_and_labels_are_both_judged(answer, certified, published, status):
    assert Validator(Problem(CHAIN, None, published), certified).validate(answer)[0] == status


def test_a_worker_outlives_a_hang_and_a_crash():
    with closing(Worker()) as worker:
        worker.load({"fine": 7})
        assert worker.call("get", "fine") == 7
        with pytest.raises(Crash, match="KeyError"):
            worker.call("pop", "missing")
        worker.load(time.sleep)
        with pytest.raises(TimeoutError):
            worker.call("__call__", 1000, timeout=0.01)
        worker.load(os._exit)
        with pytest.raises(Crash, match="exit code 9"):
            worker.call("__call__", 9)
        worker.load(functools.partial(int))
        with pytest.raises(ValueError, match="seven"):
            worker.call("__call__", "seven")


def result(instance, solver, seconds, status="ok", nodes=10):
    times = {"build_seconds": [0.0], "solve_seconds": [seconds]} if seconds else {}
    return Result(instance, "f", solver, 100, nodes=nodes, status=status, **times)


RESULTS = [
    *(result("a", "bk", 1), result("b", "bk", 8)),
    *(result("a", "scipy", 4), result("b", "scipy", 2)),
    *(result("a", "igraph", 2), result("b", "igraph", None, "timeout")),
    *(result("a", "auto", 0.1, "wrong"), result("b", "auto", 2)),
]


def test_a_wrong_solver_ranks_last_and_sets_no_pace():
    rows = tables.ranking_table(RESULTS[2:]).rows
    assert [(row[0], row[2], row[4]) for row in rows] == [
        ("scipy", "2/2", "1.41"),
        ("igraph", "1/2", ">7.07"),
        ("auto", "1 WRONG", "1.00"),
    ]


def test_speed_ups_are_geometric_means_against_each_peer_and_the_best():
    table = tables.speed_up_table(RESULTS[:6])
    assert dict(zip(table.header, *table.rows, strict=True)) == {
        **{"solver": "bk", "family": "all", "scipy": "1.00", "igraph": ">5.00"},
        **{"best peer": "0.707", "at least": "0.250"},
    }


def test_growth_needs_a_range_of_sizes():
    quadratic = [result(str(n), "bk", n**2 / 1000, nodes=n) for n in (10, 20, 80)]
    assert ranking.growth(quadratic) == pytest.approx(2)
    assert math.isnan(ranking.growth(quadratic[:2]))


def test_peak_memory_sees_what_was_freed_again():
    with measure.peak_memory() as peak:
        np.ones(50_000_000, np.uint8)
    if math.isnan(peak.value):
        pytest.skip("peak memory is measured only on Linux")
    assert peak.value == pytest.approx(50e6, rel=0.1)


def test_calls_in_a_race_take_turns():
    order = []
    measure.race({"a": lambda: order.append("a"), "b": lambda: order.append("b")}, repeats=2)
    assert order == list("abab")
