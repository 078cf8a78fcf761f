import csv
import json
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import maxflow_core as mc
from segcut.bench import contestants, runner
from segcut.bench.inputs import Finder
from segcut.bench.worker import Crash

HOSTILE = "=1+<img src=x>$_$.max"


def rows(name="bench-results/results.csv"):
    with Path(name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def write_ak(path, k=3, published=None):
    mc.write_dimacs(mc.generators.ak(k), path)
    if published:
        Path(path).with_suffix(".sol").write_text(f"c Flow value\ns {published}\n")


def write_photo(path):
    Image.fromarray(np.random.default_rng(0).integers(0, 256, (30, 40, 3), np.uint8)).save(path)


@pytest.fixture
def runs(monkeypatch):
    """Keep the worker in this process, and draw no figures. Queue failures in `runs.faults`."""

    class Runs(list):
        def __init__(self):
            self.faults = {}

        def load(self, target):
            self.target = target

        def call(self, method, name, *arguments, timeout=None):
            if method == "run":
                self.append(name)
                if fault := self.faults.pop(len(self), None):
                    raise fault
            return getattr(self.target, method)(name, *arguments)

        def close(self):
            pass

    made = Runs()
    monkeypatch.setattr(runner, "Worker", lambda: made)
    monkeypatch.setattr("segcut.bench.report.find_spec", lambda name: None)
    return made


def test_a_whole_run_with_a_real_worker(cli):
    write_ak(HOSTILE, published=9)
    write_photo("photo.png")
    status, out, _ = cli("bench", HOSTILE, "photo.png", "--solvers", "bk,grid-bk,scipy")
    assert status == 0
    assert "Speed-up" in out
    first, second, _, *of_photo = rows()
    assert (first["instance"], first["status"], first["value"]) == ("'" + HOSTILE, "ok", "9")
    assert float(first["min_seconds"]) <= float(first["seconds"]) <= float(first["max_seconds"])
    assert (first["repeats"], second["status"]) == ("3", "refused")
    assert int(first["augmentations"]) > 0
    assert [row["status"] for row in of_photo] == ["ok"] * 18
    page = Path("bench-results/report.html").read_text("utf-8")
    assert "<img src=x>" not in page
    assert "&lt;img src=x&gt;" in page
    assert page.count("<img ") == page.count('<img src="data:') >= 8
    assert "numba" in json.loads(Path("bench-results/machine.json").read_text())


def test_a_time_out_and_a_crash_are_rows(cli, runs):
    write_ak("a.max")
    runs.faults = {1: TimeoutError(), 2: Crash("it died")}
    assert cli("bench", "a.max", "--solvers", "scipy,scipy-ek,bk").status == 0
    assert [row["status"] for row in rows()] == ["timeout", "crashed", "ok"]
    assert runs == ["scipy", "scipy-ek", "bk", "bk", "bk"]


def test_a_wrong_value_and_a_bad_file_fail_but_end_nothing(cli, runs):
    Path("set").mkdir()
    write_ak("set/a.max", published=10)
    Path("set/b.max").write_text("p max 2\n")
    write_ak("set/c.max")
    status, out, _ = cli("bench", "set", "--solvers", "bk")
    assert (status, [row["status"] for row in rows()]) == (1, ["wrong", "unreadable", "ok"])
    assert "WRONG" in out
    assert "line 1" in out


def test_an_interrupted_run_resumes_but_a_changed_graph_starts_again(cli, runs):
    write_ak("a.max")
    command = "bench", "a.max", "--solvers", "bk,scipy", "--repeats", 2
    runs.faults = {4: KeyboardInterrupt()}
    assert cli(*command).status == 130
    assert [row["repeats"] for row in rows()] == ["1", "2"]  # scipy starts the second repeat
    with Path("bench-results/journal.jsonl").open("a") as journal:
        journal.write('\n{"instance": "cut sh')
    assert cli(*command).status == 0
    assert (runs[4:], [row["repeats"] for row in rows()]) == (["bk"], ["2", "2"])
    write_ak("a.max", k=4)
    cli(*command)
    assert (len(runs[5:]), [row["value"] for row in rows()]) == (4, ["11", "11"])


def test_another_machines_results_are_not_resumed(cli, runs):
    write_ak("a.max")
    cli("bench", "a.max", "--solvers", "bk")
    Path("bench-results/machine.json").write_text('{"processor": "abacus"}')
    assert "abacus" in cli("bench", "a.max", "--solvers", "bk").err


@pytest.mark.parametrize("name", ["set.tbz2", "set.tar.gz", "set.zip"])
def test_archives_unpack_in_order_and_only_into_the_scratch_folder(tmp_path, name):
    write_ak(tmp_path / "g.max", published=9)
    members = {"KZ2-venus10.max": "g.max", "KZ2-venus2.max": "g.max", "KZ2-venus2.sol": "g.sol"}
    mode = "w:bz2" if name.endswith("bz2") else "w:gz"
    zipped = name.endswith(".zip")
    path = tmp_path / name
    with zipfile.ZipFile(path, "w") if zipped else tarfile.open(path, mode) as archive:
        for member, source in members.items():
            (archive.write if zipped else archive.add)(tmp_path / source, f"../../{member}")
    (scratch := tmp_path / "scratch").mkdir()
    found = Finder(scratch, None).find(path)
    assert [(one.name, one.family, one.load().published_value) for one in found] == [
        (f"{name}/KZ2-venus2.max", "KZ2", 9),
        (f"{name}/KZ2-venus10.max", "KZ2", None),
    ]
    assert not list(tmp_path.glob("KZ2*"))


def test_a_data_set_lends_its_hints(data, tmp_path):
    found = Finder(tmp_path, sample=2).find(data / "grabcut")
    assert len(found) == 12
    box = found[0].load().graph
    stem = Path(found[0].name).parent.stem
    truth = np.array(Image.open(next((data / "grabcut/masks").glob(f"{stem}.*"))).convert("L"))
    assert box.sink_capacity[0, 0] > 4000 > box.sink_capacity[truth > 0].max()


@pytest.mark.parametrize(("neighbours", "offsets"), [(0, 3), (1, 13)])
def test_volumes_have_half_stencils_of_int32(tmp_path, neighbours, offsets):
    np.save(tmp_path / "v.npy", np.random.default_rng(0).random((5, 6, 7)))
    graph = Finder(tmp_path, None).find(tmp_path / "v.npy")[neighbours].load().graph
    assert [forward.dtype for forward, _ in graph.edges.values()] == [np.int32] * offsets


def test_solvers_are_chosen_by_name_family_or_all():
    assert contestants.select(["dinic-d", "blocking-flows", "BK@2"]) == ["dinic-d", "dinic", "bk@2"]
    assert set(contestants.select(["all"])) > {*mc.solvers(), "scipy"}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("nothing", "grids"),
        ("--solvers dinitz", "dinic"),
        ("--time-limit 0", "positive"),
        (".", "holds no"),
        ("tiny --solvers bk", "a study takes no"),
        ("grids tiny", "is a study"),
    ],
)
def test_a_mistake_gets_one_sentence_and_no_folder(cli, arguments, cause):
    status, _, err = cli("bench", *arguments.split())
    assert status != 0
    assert cause in err
    assert not Path("bench-results").exists()


def test_a_study_prints_and_saves_its_rows(cli):
    write_ak("a.max")
    status, out, _ = cli("bench", "dimacs", "a.max")
    assert (status, "read MB/s" in out) == (0, True)
    assert [row["file"] for row in rows("bench-results/dimacs.csv")][-1] == ".xz"


def test_the_default_suite_has_grids_and_both_kinds_of_move(cli, runs):
    assert cli("bench", "--solvers", "bk", "--repeats", 1).status == 0
    families = [row["family"] for row in rows() if row["status"] == "ok"]
    assert families == ["box-4", "seeded-8", "denoising-4", "bvz", "kz2"] * 3
    assert Path("bench-results/report.html").read_text("utf-8").count("<figure>") == 15


@pytest.mark.parametrize(
    ("scene", "calibration", "last"),
    [("venus", "", "kz2-25"), ("other", "", "kz2-7"), ("venus", "ndisp=8\n", "kz2-10")],
)
def test_a_middlebury_folder_gives_moves(tmp_path, scene, calibration, last):
    (folder := tmp_path / scene).mkdir()
    write_photo(folder / "im2.ppm")
    write_photo(folder / "im6.ppm")
    (folder / "calib.txt").write_text(calibration)
    found = Finder(tmp_path, None).find(folder)
    assert (len(found), found[-1].name) == (8, f"{scene}/{last}")
    assert found[0].load().graph.n_nodes == 30 * 40
