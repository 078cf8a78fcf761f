"""The findings of a thesis that compares 22 solvers of its own on nine generated families."""

import math
import tracemalloc
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from statistics import geometric_mean

import numpy as np

import maxflow_core as mc
from segcut.bench.ranking import exponent
from segcut.bench.studies import Row
from segcut.bench.studies.findings.race import (
    FAMILIES,
    GENRMF,
    GT,
    KR,
    LAYERED,
    RANDOM,
    SOLVERS,
    WASHINGTON,
    Race,
)
from segcut.bench.studies.findings.trials import (
    TIE,
    Trial,
    Verdicts,
    finding,
    listing,
    mostly,
    span,
)

MUCH = 2  # the least factor that counts as "much"
FAR = 5  # and as "far behind", on charts whose times span many powers of ten
IN_STEP = 10  # the most by which time over a model of it may vary, across sizes and families
SLACK = 0.3  # how far an exponent may be from the one that is claimed
LOW_MEMORY = [solver for solver in KR if solver not in LAYERED]
UNTRIGGERED = [solver for solver in (*GT, *KR) if "-gr" not in solver]

Model = Callable[[Trial], float]  # a figure with which a run's time is claimed to be in step


def findings(race: Race) -> Iterator[Row]:
    for family in FAMILIES:
        winner = race.fastest(family, SOLVERS)
        reached = {name: race[family, name][-1].nodes for name in SOLVERS}
        last = race[family, winner][-1]
        row: Row = {"family": family, "fastest": winner, "nodes": last.nodes, "s": last.seconds}
        yield row | {f"{name} reached": reached[name] for name in ("gt", "kr-d", "goldberg-rao")}
    judges = _augmenting, _models, _push_relabel, _king_rao, _goldberg_rao, _trees, _triggers
    for judge in judges:
        for section, claim, parts, evidence in judge(race):
            yield finding(f"The thesis, {section}", claim, parts, evidence)


def _augmenting(race: Race) -> Verdicts:
    lags = race.ratios(["edmonds-karp"], ["dinic"])
    on_ak = lags.pop("ak")
    claim = "Dinic beats Edmonds-Karp on every family but AK"
    parts = [on_ak < 1, *(lag > 1 for lag in lags.values())]
    yield "14.2", claim, parts, f"edmonds-karp / dinic: {on_ak:.3g} on ak, else {span(lags)}"

    wins = [lag < 1 for name in UNTRIGGERED for lag in race.ratios(["dinic"], [name]).values()]
    lags = race.ratios(["dinic"], [solver for solver in SOLVERS if solver != "dinic"])
    claim = "Dinic generally beats push-relabel without heuristics, but is never the fastest"
    evidence = f"it wins {sum(wins)} of {len(wins)}; dinic / best other: {span(lags)}"
    yield "14.3", claim, [mostly(wins), min(lags.values()) > 1 / TIE], evidence

    lag = race.ratios(["dinic"], GT, ["cd"])["cd"]
    claim = "On CD, which was made to be hard for it, Dinic is behind Goldberg-Tarjan, but not far"
    yield "14.3", claim, [lag > 1, lag < FAR], f"dinic / best gt: {lag:.3g}"

    phases = max(run.counts["phases"] for name in ("cre", "crh") for run in race[name, "dinic"])
    claim = "On CRE and CRH, Dinic needs at most two phases"
    yield "14.3", claim, [phases <= 2], f"at most {phases}"

    shares = {
        f"n = {run.nodes:,}": run.counts["augmentations"] / (run.edges * math.log2(run.nodes))
        for run in race["cd", "dinic"]
        if run.counts
    }
    claim = "On CD, the number of Dinic's paths is in step with m log n"
    parts = [max(shares.values()) < 1.5 * min(shares.values())]
    yield "14.3", claim, parts, f"paths / (m log2 n): {span(shares)}"


def _models(race: Race) -> Verdicts:
    spread = _spread(race, "edmonds-karp", lambda run: run.edges * run.counts["augmentations"])
    claim = "Edmonds-Karp's time is in step with m times its paths"
    yield "14.2", claim, [spread < IN_STEP], f"time over that varies {spread:.3g}-fold"

    def n_paths(run: Trial) -> float:
        return run.nodes * run.counts["augmentations"]

    others = [family for family in FAMILIES if family not in RANDOM]
    spread = _spread(race, "dinic", n_paths, others)
    share, usual = (geometric_mean(_rates(race, "dinic", n_paths, f)) for f in (RANDOM, others))
    claim = "Dinic's is mostly in step with n times its paths, but less on GenRmf and Washington"
    evidence = f"elsewhere it varies {spread:.3g}-fold; there it is {share / usual:.3g} of that"
    yield "14.3", claim, [spread < IN_STEP, share < usual], evidence

    spread = _spread(race, "gt", lambda run: run.counts["relabels"])
    claim = "Plain Goldberg-Tarjan's is in step with its relabels"
    yield "14.4", claim, [spread < IN_STEP], f"time over them varies {spread:.3g}-fold"

    by_nm = _spread(race, "gt", lambda run: run.nodes * run.edges)
    by_cube = _spread(race, "gt", lambda run: run.nodes**3)
    evidence = f"time over nm varies {by_nm:.3g}-fold; over n^3, {by_cube:.3g}-fold"
    yield "14.4", "Its time is closer to nm than to n^3", [by_nm < by_cube], evidence


def _push_relabel(race: Race) -> Verdicts:
    leads = race.ratios([solver for solver in SOLVERS if solver not in GT], GT)
    claim = "Some Goldberg-Tarjan variant is the fastest on every family"
    parts = [lead > 1 / TIE for lead in leads.values()]
    yield "14.4", claim, parts, f"best other / best gt: {listing(leads)}"

    plain = [solver for solver in SOLVERS if "-gr" not in solver and solver != "gt"]
    leads = race.ratios(plain, ["gt"], ("cre", "cd", "ak"))
    claim = "Without heuristics, plain Goldberg-Tarjan is the fastest on CRE, CD and AK"
    parts = [lead > 1 / TIE for lead in leads.values()]
    yield "14.4", claim, parts, f"best other / gt: {listing(leads)}"

    lag = race.ratios(["gt"], ["dinic"], ["crh"])["crh"]
    yield "14.4", "But on CRH it falls far behind Dinic", [lag > FAR], f"gt / dinic: {lag:.3g}"


def _king_rao(race: Race) -> Verdicts:
    others = [solver for solver in SOLVERS if solver not in LAYERED]
    each = [race.ratios(LAYERED, [solver]) for solver in others]
    lags = {family: min(ratios[family] for ratios in each) for family in FAMILIES}
    claim = "King-Rao with its O(nm) game is the slowest on every family"
    parts = [lag > 1 / TIE for lag in lags.values()]
    yield "14.5", claim, parts, f"best kr-d / slowest other: {listing(lags)}"

    lags = race.ratios(KR, GT)
    claim = "The fastest King-Rao never beats the fastest Goldberg-Tarjan"
    yield "14.5", claim, [lag > 1 / TIE for lag in lags.values()], f"kr / gt: {listing(lags)}"

    lags = race.ratios(["kr-lm-d"], ["gt-d"], RANDOM)
    claim = "Yet KR LM D beats GT D on GenRmf and Washington"
    yield "14.5", claim, [lag < 1 for lag in lags.values()], f"kr-lm-d / gt-d: {listing(lags)}"

    gains = {name: race.mean_ratio("kr-d", name) for name in LAYERED[1:]}
    claim = "Triggers gain little with the O(nm) game"
    parts = [gain < MUCH for gain in gains.values()]
    yield "14.5", claim, parts, f"mean of kr-d's time over that of {listing(gains)}"

    lags = {name: race.mean_ratio(name, name.replace("kr-lm", "gt")) for name in LOW_MEMORY}
    claim = "Each low-memory King-Rao is slower than the same variant of Goldberg-Tarjan"
    yield "14.5", claim, [lag > 1 for lag in lags.values()], f"mean kr / gt: {span(lags)}"

    claim = "On AK, the order of edges of equal capacity changes its time a hundredfold"
    yield "14.5", claim, [], "our order is fixed, and the thesis's slow orders were accidents"

    graphs = [mc.generators.generate("genrmf-long", size) for size in (256, 1024)]
    slopes = {
        solver: exponent([g.n_edges for g in graphs], [_peak_bytes(g, solver) for g in graphs])
        for solver in ("kr-lm-grc", "kr-d-grc")
    }
    claim = "The low-memory game takes O(m) memory, where the original takes O(nm)"
    parts = [abs(slopes["kr-lm-grc"] - 1) < SLACK, abs(slopes["kr-d-grc"] - 2) < SLACK]
    yield "9.6", claim, parts, f"exponents in m, with n in step: {listing(slopes)}"


def _goldberg_rao(race: Race) -> Verdicts:
    lags = {name: race.ratios([name], ["goldberg-rao"]) for name in SOLVERS[:-1]}
    faster = sum(geometric_mean(ratios.values()) < 1 for ratios in lags.values())
    worse = [name for name, ratios in lags.items() if min(ratios.values()) > 1]
    claim = "Goldberg-Rao is slower than most; only King-Rao's O(nm) game is always slower still"
    evidence = f"{faster} of {len(lags)} are faster; always slower: {', '.join(worse) or 'none'}"
    yield "14.6", claim, [faster > len(lags) / 2, worse == LAYERED], evidence

    lags = {name: lags[name] for name in ("gt", "kr-lm")}
    claim = "On some large graphs it beats GT and KR LM without heuristics"
    evidence = "; ".join(f"{name} / goldberg-rao: {span(each)}" for name, each in lags.items())
    yield "14.6", claim, [max(each.values()) > 1 for each in lags.values()], evidence

    for claim, families in (
        ("On GenRmf of one size it is fastest on long graphs, and slowest on flat ones", GENRMF),
        ("On Washington of one size it is faster on long graphs than on wide ones", WASHINGTON),
    ):
        runs = race.at_one_size("goldberg-rao", families)
        times = {family: run.seconds for family, run in runs.items()}
        evidence = f"seconds at about {runs[families[0]].nodes:,} nodes: {listing(times)}"
        yield "14.6", claim, [TIE * a < b for a, b in pairwise(times.values())], evidence


def _trees(race: Race) -> Verdicts:
    costs = {
        f"{name} on {family}": cost
        for name in GT[4:]
        for family, cost in race.ratios([name], [name.replace("-d", "")], RANDOM).items()
    }
    claim = "Dynamic trees slow every Goldberg-Tarjan variant on GenRmf and Washington"
    parts = [cost > 1 / TIE for cost in costs.values()]
    yield "14.7", claim, parts, f"{sum(parts)} of {len(parts)}; with / without: {span(costs)}"

    names = ("gt-d", "gt-grn", "gt-d-grp", "gt-d-grn")
    costs = {name: race.ratios([name], ["gt"], ["ak"])["ak"] for name in names}
    claim = "On AK, trees or a trigger alone slow it, but trees with GRP or GRN speed it greatly"
    parts = [costs[name] > 1 for name in names[:2]] + [costs[name] < 1 / MUCH for name in names[2:]]
    yield "14.7, 14.8", claim, parts, f"time / gt's: {listing(costs)}"

    others = [name for name in GT if name not in names[2:]]
    leads = {name: race.ratios(others, [name], ["ak"])["ak"] for name in names[2:]}
    claim = "On AK, GT D GRP and GT D GRN are faster than every other Goldberg-Tarjan variant"
    evidence = f"{race.fastest('ak', others)}'s time over that of {listing(leads)}"
    yield "14.8", claim, [lead > 1 for lead in leads.values()], evidence

    others = [name for name in KR if name != "kr-lm-d-grn"]
    lead = race.ratios(others, ["kr-lm-d-grn"], ["ak"])["ak"]
    claim = "On AK, KR LM D GRN is much the fastest King-Rao"
    evidence = f"{race.fastest('ak', others)} / kr-lm-d-grn: {lead:.3g}"
    yield "14.7", claim, [lead > 1 / TIE, lead > MUCH], evidence


def _triggers(race: Race) -> Verdicts:
    costs = {name: race.ratios([name], ["gt"], ["cd"])["cd"] for name in GT[1:4]}
    parts = [cost > 1 for cost in costs.values()]
    yield "14.8", "On CD, every trigger is worse than none", parts, f"time / gt's: {listing(costs)}"

    runs = {name: race[name, "gt-grc"][-1] for name in ("crh", "ak")}
    counts = {name: run.counts.get("global_relabels", math.inf) for name, run in runs.items()}
    claim = "GRC relabels globally just twice on CRH, but again and again on AK"
    parts = [counts["crh"] == 2, counts["ak"] > runs["ak"].nodes / 10]
    evidence = f"{counts['crh']:,} on crh; {counts['ak']:,} on ak of {runs['ak'].nodes:,} nodes"
    yield "14.1, 14.8.1", claim, parts, evidence

    gains = race.ratios(["gt"], ["gt-grc"], RANDOM)
    jumps = {name: _unsteadiness(race, name) for name in ("gt", "gt-grc")}
    claim = "On GenRmf and Washington, GRC is steadier than no trigger, and generally faster"
    parts = [jumps["gt-grc"] < jumps["gt"], mostly(gain > 1 for gain in gains.values())]
    evidence = f"growth varies by a factor of {listing(jumps)}; gt / gt-grc: {listing(gains)}"
    yield "14.4, 14.8.1", claim, parts, evidence

    gt, kr = (race.ratios([f"{n}-grc"], [f"{n}-grp"], RANDOM) for n in ("gt", "kr-lm"))
    claim = "On GenRmf and Washington, GRP gains much over GRC for Goldberg-Tarjan, not King-Rao"
    parts = [geometric_mean(gt.values()) > MUCH, geometric_mean(kr.values()) < MUCH]
    yield "14.8.2", claim, parts, f"grc / grp: for gt {span(gt)}; for kr-lm {span(kr)}"

    gt, kr = (race.ratios([f"{n}-grp"], [f"{n}-grn"], ("ak", *RANDOM)) for n in ("gt", "kr-lm"))
    claim = "GRN improves on GRP on AK, GenRmf and Washington"
    parts = [gain > 1 / TIE for gain in (*gt.values(), *kr.values())]
    yield "14.8.3", claim, parts, f"grp / grn: for gt {span(gt)}; for kr-lm {span(kr)}"

    claim = "GRN's best period grows as n to a power between 0.65 and 0.76"
    yield "14.1", claim, [], "our periods are fixed at the thesis's own fits"


def _rates(race: Race, solver: str, model: Model, families: Sequence[str]) -> list[float]:
    """A solver's time over a model of it, in its three largest finished runs on each family."""
    finished = ([run for run in race[family, solver] if run.counts] for family in families)
    return [run.seconds / model(run) for runs in finished for run in runs[-3:]]


def _spread(race: Race, solver: str, model: Model, families: Sequence[str] = FAMILIES) -> float:
    """The greatest of those rates over the least."""
    rates = _rates(race, solver, model, families)
    return max(rates) / min(rates)


def _unsteadiness(race: Race, solver: str) -> float:
    """How much the growth in time from one size to the next varies, on the random families."""
    steps = [
        [math.log(b.seconds / a.seconds) for a, b in pairwise(race[family, solver])]
        for family in RANDOM
    ]
    return math.exp(np.mean([np.std(each) for each in steps]))


def _peak_bytes(graph: mc.Graph, solver: str) -> int:
    mc.min_cut(mc.generators.ak(1), solver)
    tracemalloc.start()
    try:
        mc.min_cut(graph, solver)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
