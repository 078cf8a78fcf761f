"""A thesis that compares 22 implementations of its own on nine generated families.

It gave each implementation ever larger graphs for 15 minutes. We do the same with less patience,
and compare two solvers on the largest graph that both were given.
"""

import math
import tracemalloc
from collections.abc import Iterable, Iterator, Sequence
from statistics import geometric_mean

import maxflow_core as mc
from segcut.bench.contestants import select
from segcut.bench.ranking import exponent
from segcut.bench.studies import Row
from segcut.bench.studies.findings.trials import (
    TIE,
    Trial,
    finding,
    listing,
    load_kernels,
    span,
    trial,
)

DENSE = ("cre", "crh", "cd")
RANDOM = ("genrmf-long", "genrmf-square", "genrmf-flat", "washington-long", "washington-wide")
FAMILIES = (*DENSE, "ak", *RANDOM)
SPARSE_SIZES = (256, 1024, 4096, 16384, 65536, 262144)
DENSE_SIZES = (66, 130, 258, 514, 1026)
PATIENCE = 0.15  # seconds; a solver that took longer gets no larger graph
LIMIT = 3  # seconds
MUCH = 2  # the least factor that counts as "much" or "far"
MOST_LAYERED = 2 * 10**7  # nodes times edges, for the game that takes memory in step with that

GT, KR = select(["goldberg-tarjan"]), select(["king-rao"])
LAYERED = [solver for solver in KR if solver.startswith("kr-d")]
LOW_MEMORY = [solver for solver in KR if solver not in LAYERED]
SOLVERS = ["edmonds-karp", "dinic", *GT, *KR, "goldberg-rao"]

Results = dict[tuple[str, str], list[Trial]]  # by family and solver, at each size that it reached
Verdicts = Iterator[tuple[str, str, list[bool], str]]


def experiment(families: Iterable[str] = FAMILIES) -> Results:
    for solver in SOLVERS:
        load_kernels(solver)
    results: Results = {}
    for family in families:
        for size in DENSE_SIZES if family in DENSE else SPARSE_SIZES:
            graph = mc.generators.generate(family, size)
            for solver in SOLVERS:
                _go_on(results.setdefault((family, solver), []), graph, solver)
    return results


def _go_on(trials: list[Trial], graph: mc.Graph, solver: str) -> None:
    """Add a trial on the next graph, unless the solver has dropped out. A time-out is `LIMIT`."""
    too_large = solver in LAYERED and graph.n_nodes * graph.n_edges > MOST_LAYERED
    if too_large or (trials and trials[-1].seconds > PATIENCE):
        return
    try:
        trials.append(trial(graph, solver, LIMIT))
    except TimeoutError:
        trials.append(Trial(graph.n_nodes, LIMIT, {}))


def findings(results: Results) -> Iterator[Row]:
    for family in FAMILIES:
        winner = _fastest(results, family, SOLVERS)
        reached = {name: results[family, name][-1].nodes for name in SOLVERS}
        last = results[family, winner][-1]
        row: Row = {"family": family, "fastest": winner, "nodes": last.nodes, "s": last.seconds}
        yield row | {f"{name} reached": reached[name] for name in ("gt", "kr-d", "goldberg-rao")}
    for judge in (_augmenting, _push_relabel, _king_rao, _goldberg_rao, _trees, _triggers):
        for section, claim, parts, evidence in judge(results):
            yield finding(f"The thesis, {section}", claim, parts, evidence)


def _augmenting(results: Results) -> Verdicts:
    lags = _ratios(results, ["edmonds-karp"], ["dinic"])
    on_ak = lags.pop("ak")
    claim = "Dinic beats Edmonds-Karp on every family but AK"
    parts = [on_ak < 1, *(lag > 1 for lag in lags.values())]
    yield "14.2", claim, parts, f"edmonds-karp / dinic: {on_ak:.3g} on ak, else {span(lags)}"

    plain, best = (_ratios(results, ["dinic"], rivals) for rivals in (["gt"], GT))
    claim = "Dinic mostly beats push-relabel without heuristics, but is never the fastest"
    parts = [sum(lag < 1 for lag in plain.values()) > len(plain) / 2, min(best.values()) > 1 / TIE]
    yield "14.3", claim, parts, f"dinic / gt: {listing(plain)}; dinic / best gt: {span(best)}"

    graphs = [mc.generators.generate("cd", size) for size in DENSE_SIZES]
    shares = {
        f"n = {run.nodes:,}": run.counts["augmentations"] / (graph.n_edges * math.log2(run.nodes))
        for graph, run in zip(graphs, results["cd", "dinic"], strict=False)
        if run.counts
    }
    claim = "On CD, the number of Dinic's paths is in step with m log n"
    parts = [max(shares.values()) < 1.5 * min(shares.values())]
    yield "14.3", claim, parts, f"paths / (m log2 n): {span(shares)}"

    claim = "Edmonds-Karp's time follows m times its paths, and Dinic's n times its paths"
    yield "14.2, 14.3", claim, [], "the thesis judges charts by eye, and our copy lacks them"


def _push_relabel(results: Results) -> Verdicts:
    leads = _ratios(results, [solver for solver in SOLVERS if solver not in GT], GT)
    claim = "Some Goldberg-Tarjan variant is the fastest on every family"
    parts = [lead > 1 / TIE for lead in leads.values()]
    yield "14.4", claim, parts, f"best other / best gt: {listing(leads)}"

    plain = [solver for solver in SOLVERS if "-gr" not in solver and solver != "gt"]
    leads = _ratios(results, plain, ["gt"], ("cre", "cd", "ak"))
    claim = "Without heuristics, plain Goldberg-Tarjan is the fastest on CRE, CD and AK"
    parts = [lead > 1 / TIE for lead in leads.values()]
    yield "14.4", claim, parts, f"best other / gt: {listing(leads)}"

    lag = _ratios(results, ["gt"], ["dinic"], ["crh"])["crh"]
    yield "14.4", "But on CRH it falls far behind Dinic", [lag > MUCH], f"gt / dinic: {lag:.3g}"


def _king_rao(results: Results) -> Verdicts:
    others = [solver for solver in SOLVERS if solver not in LAYERED]
    each = [_ratios(results, LAYERED, [solver]) for solver in others]
    lags = {family: min(ratios[family] for ratios in each) for family in FAMILIES}
    claim = "King-Rao with its O(nm) game is the slowest on every family"
    parts = [lag > 1 / TIE for lag in lags.values()]
    yield "14.5", claim, parts, f"best kr-d / slowest other: {listing(lags)}"

    lags = _ratios(results, KR, GT)
    claim = "The fastest King-Rao never beats the fastest Goldberg-Tarjan"
    yield "14.5", claim, [lag > 1 / TIE for lag in lags.values()], f"kr / gt: {listing(lags)}"

    lags = _ratios(results, ["kr-lm-d"], ["gt-d"], RANDOM)
    claim = "Yet KR LM D beats GT D on GenRmf and Washington"
    yield "14.5", claim, [lag < 1 for lag in lags.values()], f"kr-lm-d / gt-d: {listing(lags)}"

    gains = {name: _mean_ratio(results, "kr-d", name) for name in LAYERED[1:]}
    claim = "Triggers gain little with the O(nm) game"
    parts = [gain < MUCH for gain in gains.values()]
    yield "14.5", claim, parts, f"mean of kr-d's time over that of {listing(gains)}"

    lags = {name: _mean_ratio(results, name, name.replace("kr-lm", "gt")) for name in LOW_MEMORY}
    claim = "Each low-memory King-Rao is slower than the same variant of Goldberg-Tarjan"
    yield "14.5", claim, [lag > 1 for lag in lags.values()], f"mean kr / gt: {span(lags)}"

    graphs = [mc.generators.generate("genrmf-long", size) for size in SPARSE_SIZES[:2]]
    slopes = {
        solver: exponent([g.n_edges for g in graphs], [_peak_bytes(g, solver) for g in graphs])
        for solver in ("kr-lm-grc", "kr-d-grc")
    }
    claim = "The low-memory game takes O(m) memory, where the original takes O(nm)"
    parts = [abs(slopes["kr-lm-grc"] - 1) < 0.3, abs(slopes["kr-d-grc"] - 2) < 0.3]
    yield "9.6", claim, parts, f"exponents in m, with n in step: {listing(slopes)}"


def _goldberg_rao(results: Results) -> Verdicts:
    lags = {name: _ratios(results, [name], ["goldberg-rao"]).values() for name in SOLVERS[:-1]}
    faster = sum(geometric_mean(ratios) < 1 for ratios in lags.values())
    worse = [name for name, ratios in lags.items() if min(ratios) > 1]
    claim = "Goldberg-Rao is slower than most; only King-Rao's O(nm) game is always slower still"
    evidence = f"{faster} of {len(lags)} are faster; always slower: {', '.join(worse) or 'none'}"
    yield "14.6", claim, [faster > len(lags) / 2, worse == LAYERED], evidence

    shapes = {family: results[family, "goldberg-rao"] for family in RANDOM[:3]}
    size = min(map(len, shapes.values())) - 1
    times = {family: trials[size].seconds for family, trials in shapes.items()}
    long, square, flat = times.values()
    claim = "On GenRmf of one size it is fastest on long graphs, and slowest on flat ones"
    evidence = f"seconds at about {SPARSE_SIZES[size]:,} nodes: {listing(times)}"
    yield "14.6", claim, [long < square, square < flat], evidence


def _trees(results: Results) -> Verdicts:
    costs = {
        f"{name} on {family}": cost
        for name in GT[4:]
        for family, cost in _ratios(results, [name], [name.replace("-d", "")], RANDOM).items()
    }
    claim = "Dynamic trees slow every Goldberg-Tarjan variant on GenRmf and Washington"
    parts = [cost > 1 / TIE for cost in costs.values()]
    yield "14.7", claim, parts, f"{sum(parts)} of {len(parts)}; with / without: {span(costs)}"

    names = ("gt-d", "gt-grn", "gt-d-grp", "gt-d-grn")
    costs = {name: _ratios(results, [name], ["gt"], ["ak"])["ak"] for name in names}
    claim = "On AK, trees or a trigger alone slow it, but trees with GRP or GRN speed it greatly"
    parts = [costs[name] > 1 for name in names[:2]] + [costs[name] < 1 / MUCH for name in names[2:]]
    yield "14.7, 14.8", claim, parts, f"time / gt's: {listing(costs)}"

    others = [name for name in KR if name != "kr-lm-d-grn"]
    lead = _ratios(results, others, ["kr-lm-d-grn"], ["ak"])["ak"]
    claim = "On AK, KR LM D GRN is much the fastest King-Rao"
    evidence = f"{_fastest(results, 'ak', others)} / kr-lm-d-grn: {lead:.3g}"
    yield "14.7", claim, [lead > 1 / TIE, lead > MUCH], evidence


def _triggers(results: Results) -> Verdicts:
    costs = {name: _ratios(results, [name], ["gt"], ["cd"])["cd"] for name in GT[1:4]}
    parts = [cost > 1 for cost in costs.values()]
    yield "14.8", "On CD, every trigger is worse than none", parts, f"time / gt's: {listing(costs)}"

    runs = {name: results[name, "gt-grc"][-1] for name in ("crh", "ak")}
    counts = {name: run.counts.get("global_relabels", math.inf) for name, run in runs.items()}
    claim = "GRC relabels globally just twice on CRH, but again and again on AK"
    parts = [counts["crh"] == 2, counts["ak"] > runs["ak"].nodes / 10]
    evidence = f"{counts['crh']:,} on crh; {counts['ak']:,} on ak of {runs['ak'].nodes:,} nodes"
    yield "14.1, 14.8.1", claim, parts, evidence

    gains = _ratios(results, ["gt"], ["gt-grc"], RANDOM)
    claim = "On GenRmf and Washington, GRC is generally faster than no trigger"
    generally = sum(gain > 1 for gain in gains.values()) > len(gains) / 2
    yield "14.8.1", claim, [generally], f"gt / gt-grc: {listing(gains)}"

    gt, kr = (_ratios(results, [f"{n}-grc"], [f"{n}-grp"], RANDOM) for n in ("gt", "kr-lm"))
    claim = "On GenRmf and Washington, GRP gains much over GRC for Goldberg-Tarjan, not King-Rao"
    parts = [geometric_mean(gt.values()) > MUCH, geometric_mean(kr.values()) < MUCH]
    yield "14.8.2", claim, parts, f"grc / grp: for gt {span(gt)}; for kr-lm {span(kr)}"

    gt, kr = (
        _ratios(results, [f"{n}-grp"], [f"{n}-grn"], ("ak", *RANDOM)) for n in ("gt", "kr-lm")
    )
    claim = "GRN improves on GRP on AK, GenRmf and Washington"
    parts = [gain > 1 / TIE for gain in (*gt.values(), *kr.values())]
    yield "14.8.3", claim, parts, f"grp / grn: for gt {span(gt)}; for kr-lm {span(kr)}"


def _fastest(results: Results, family: str, team: Sequence[str]) -> str:
    """The solver that got furthest, and of those the quickest there."""
    last = {solver: results[family, solver][-1] for solver in team}
    return min(last, key=lambda solver: (-last[solver].nodes, last[solver].seconds))


def _ratios(
    results: Results, above: Sequence[str], below: Sequence[str], families: Iterable[str] = FAMILIES
) -> dict[str, float]:
    """The time of one team's fastest over the other's, on the largest graph that both reached."""
    ratios = {}
    for family in families:
        tops, bottoms = (results[family, _fastest(results, family, t)] for t in (above, below))
        shared = min(len(tops), len(bottoms)) - 1
        while shared and tops[shared].seconds == bottoms[shared].seconds == LIMIT:
            shared -= 1
        ratios[family] = tops[shared].seconds / bottoms[shared].seconds
    return ratios


def _mean_ratio(results: Results, above: str, below: str) -> float:
    return geometric_mean(_ratios(results, [above], [below]).values())


def _peak_bytes(graph: mc.Graph, solver: str) -> int:
    mc.min_cut(mc.generators.ak(1), solver)
    tracemalloc.start()
    try:
        mc.min_cut(graph, solver)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
