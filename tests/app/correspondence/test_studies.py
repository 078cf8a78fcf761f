"""The stereo studies and the papers' findings, at tiny sizes."""

import numpy as np
import pytest
from PIL import Image

import maxflow_core as mc
from maxflow_core.algorithms.goldberg_rao import solver as goldberg_rao
from maxflow_core.runtime.run import Run
from segcut.bench.studies import findings, kz2, middlebury
from segcut.bench.studies.findings import cherkassky_goldberg, race
from segcut.bench.studies.findings.trials import Trial, finding, trial
from tests.app.correspondence.scenes import square_before_wall
from tests.core.algorithms.networks import as_network


@pytest.fixture
def scene(tmp_path):
    left, right, truth = square_before_wall()
    folder = tmp_path / "tsukuba"
    folder.mkdir()
    for name, pixels in {"left": left, "right": right, "disparity": 16 * truth}.items():
        Image.fromarray(pixels.astype(np.uint8)).save(folder / f"{name}.png")
    return folder


def test_middlebury_scores_every_matcher(scene):
    summary, *details = middlebury.run([scene])
    assert max(summary[f"{name} %"] for name in ("kz2", "bvz", "darker", "range found")) < 1
    assert [row["matcher"] for row in details] == list(middlebury.matchers())
    assert all(row["s"] > 0 and row["over 0.5 %"] >= row["over 1 %"] for row in details)


def test_kz2_times_the_peer_on_the_same_moves(scene):
    pytest.importorskip("maxflow")
    (row,) = kz2.run([scene])
    assert row["moves"] >= 16
    assert row["speed-up"] == row["pymaxflow s"] / row["segcut s"]


def test_findings_gives_each_a_source_and_a_verdict(scene, monkeypatch):
    monkeypatch.setattr(cherkassky_goldberg, "SEEDS", 1)
    for family in cherkassky_goldberg.SIZES:
        sizes = (192, 640) if family.startswith("washington") else (32, 128)
        monkeypatch.setitem(cherkassky_goldberg.SIZES, family, sizes)
    monkeypatch.setattr(race, "SPARSE_SIZES", (32, 128))
    monkeypatch.setattr(race, "DENSE_SIZES", (10, 18))
    rows = [row for row in findings.run([scene]) if "finding" in row]
    assert len(rows) > 25
    assert all(row["source"] and row["ours"] for row in rows)
    verdicts = {row["finding"]: row["agrees"] for row in rows}
    assert set(verdicts.values()) <= {"yes", "in part", "no", "not tested"}
    assert [agrees for claim, agrees in verdicts.items() if claim.startswith("On AK all")] == [
        "yes"
    ]


def test_goldberg_rao_is_tried_with_the_papers_small_steps():
    graph = mc.generators.genrmf(4, 4)
    usual, network, run = mc.min_cut(graph, "goldberg-rao"), as_network(graph), Run()
    goldberg_rao.solve(network, run, delta_steps=True)
    net, sink = network.net, graph.sink
    before, arcs = as_network(graph).net, slice(net.first[sink], net.first[sink + 1])
    assert (net.residual - before.residual)[arcs].sum() == usual.value
    steps = trial(graph, "goldberg-rao").counts["augmentations"]
    assert steps == run.stats["augmentations"] > usual.stats["augmentations"]


def test_a_verdict_follows_from_its_parts():
    cases = [[True, True], [True, False], [False], []]
    verdicts = [finding("", "", parts, "")["agrees"] for parts in cases]
    assert verdicts == ["yes", "in part", "no", "not tested"]


def test_two_solvers_are_compared_on_the_largest_graph_that_tells_them_apart():
    times = {"a": [1, 2, race.LIMIT], "b": [1, 0.5], "c": [1, 1, race.LIMIT]}
    results = {
        ("ak", name): [Trial(2**size, 0, seconds, {}) for size, seconds in enumerate(each)]
        for name, each in times.items()
    }
    assert race.Race(results).ratios(["a"], ["b"], ["ak"]) == {"ak": 4}
    assert race.Race(results).ratios(["a"], ["c"], ["ak"]) == {"ak": 2}
