"""Cherkassky and Goldberg 1997: six codes on seven families, each figure a mean over five seeds."""

from collections.abc import Iterator
from statistics import fmean, geometric_mean

import maxflow_core as mc
from segcut.bench.ranking import exponent
from segcut.bench.studies import Row
from segcut.bench.studies.findings.trials import (
    TIE,
    Trial,
    Verdicts,
    finding,
    listing,
    mostly,
    span,
    trial,
)

# Two sizes from each of the paper's tables, which go on to at most four times the larger. Our copy
# lacks the table for Genrmf-Wide. The smaller size shows only how the time grows.
SIZES = {
    "genrmf-wide": (4096, 32768),
    "genrmf-long": (4096, 65536),
    "washington-wide": (4096, 65536),
    "washington-long": (4096, 65536),
    "washington-line": (2048, 16384),
    "acyclic-dense": (128, 1024),
    "ak": (4102, 16390),
}
SEEDS = 5
CODES = ("h-prf", "m-prf", "q-prf", "f-prf", "asf", "dinic")
CLOSE = 1.3  # the paper calls two codes alike if they are within 30%
FASTER_GROWTH = 0.1  # a difference in exponents that counts

Results = dict[tuple[str, str], list[Trial]]  # by family and solver, at each size


def experiment() -> Results:
    results: Results = {}
    for family, sizes in SIZES.items():
        for size in sizes:
            seeds = range(1 if family == "ak" else SEEDS)
            graphs = [mc.generators.generate(family, size, seed=seed) for seed in seeds]
            for solver in (*CODES, "wave"):
                mean = _mean([trial(graph, solver) for graph in graphs])
                results.setdefault((family, solver), []).append(mean)
    return results


def findings(results: Results) -> Iterator[Row]:
    for family in SIZES:
        last = {solver: results[family, solver][-1] for solver in (*CODES, "wave")}
        times = {f"{solver} s": found.seconds for solver, found in last.items()}
        yield {"family": family, "nodes": last["h-prf"].nodes, **times}
    for family in SIZES:
        yield {"family": family} | {
            f"{solver} {count}": round(results[family, solver][-1].counts[count])
            for solver in ("h-prf", "q-prf")
            for count in ("relabels", "pushes")
        }
    for judge in (_selection, _gaps, _older_codes, _single_families, _growth_rates):
        for section, claim, parts, evidence in judge(results):
            yield finding(f"Cherkassky and Goldberg, {section}", claim, parts, evidence)


def _selection(results: Results) -> Verdicts:
    lags = [_ratios(results, code, "h-prf") for code in CODES[1:]]
    leads = {family: min(lag[family] for lag in lags) for family in SIZES}
    claim = "H_PRF is the fastest of the six codes on all seven families"
    parts = [lead > 1 / TIE for lead in leads.values()]
    yield "5", claim, parts, f"next best / h-prf: {listing(leads)}"

    overall = {code: geometric_mean(_ratios(results, code, "h-prf").values()) for code in CODES}
    order = sorted(overall, key=overall.__getitem__)
    claim = "Overall, the FIFO codes come second and third, and Dinitz's last"
    parts = [set(order[1:3]) == {"q-prf", "f-prf"}, order[-1] == "dinic"]
    yield "5", claim, parts, f"mean time / h-prf's: {listing(overall)}"

    pushes = _ratios(results, "q-prf", "h-prf", "pushes")
    claim = "H_PRF usually makes far fewer pushes than Q_PRF"
    usually = mostly(ratio > CLOSE for ratio in pushes.values())
    yield "5", claim, [usually], f"q-prf / h-prf: {listing(pushes)}"

    lag = {c: geometric_mean(_ratios(results, "wave", c).values()) for c in ("q-prf", "h-prf")}
    claim = "WAVE does about as well as FIFO, and worse overall than H_PRF"
    parts = [1 / CLOSE < lag["q-prf"] < CLOSE, lag["h-prf"] > 1]
    yield "4.3", claim, parts, f"wave's mean time over that of {listing(lag)}"

    claim = "Highest-excess and last-in, first-out selection do worse than H_PRF"
    yield "4.3", claim, [], "we have neither rule, and the paper gives no figures"
    claim = "The best period of global relabelling depends on the family"
    yield "4.3", claim, [], "our periods are fixed at n and m/2"
    claim = "The second stage takes at most twice as long as the first"
    yield "2", claim, [], "ours works on the edge list, and would time the building of a network"


def _gaps(results: Results) -> Verdicts:
    gains = _ratios(results, "m-prf", "h-prf")
    claim = "Under highest label gaps never cost much, and gain greatly on Washington-RLG-Wide"
    parts = [min(gains.values()) > 1 / CLOSE, gains["washington-wide"] > 2]
    yield "5.3, 6", claim, parts, f"m-prf / h-prf: {listing(gains)}"

    claim = "They hardly matter on Genrmf-Wide and AK; they help on the long and the dense families"
    parts = [gains[family] < CLOSE for family in ("genrmf-wide", "ak")]
    parts += [gains[family] > TIE for family in ("genrmf-long", "washington-long", "acyclic-dense")]
    yield "5.1 to 5.7", claim, parts, "as above"

    lags = {code: _ratios(results, "m-prf", code)["washington-long"] for code in ("q-prf", "f-prf")}
    claim = "On Washington-RLG-Long, M_PRF is slower than the FIFO codes"
    yield "5.4", claim, [lag > 1 for lag in lags.values()], f"its time over that of {listing(lags)}"

    claim = "Without gaps, highest label is the slowest of the six on some families"
    worst = {family: max(CODES, key=lambda c: results[family, c][-1].seconds) for family in SIZES}
    slowest = [family for family, code in worst.items() if code == "m-prf"]
    yield "5", claim, [bool(slowest)], f"m-prf is on {', '.join(slowest) or 'none'}"

    gains = _ratios(results, "f-prf", "q-prf")
    claim = "Under FIFO, gaps change the time by under 30% on every family"
    parts = [1 / CLOSE < gain < CLOSE for gain in gains.values()]
    yield "4.3, 6", claim, parts, f"f-prf / q-prf: {span(gains)}"

    relabels = {code: results["ak", code][-1].counts["relabels"] for code in CODES[:4]}
    pushes = _ratios(results, "f-prf", "h-prf", "pushes")["ak"]
    claim = "On AK all four PRF codes relabel equally often, and FIFO pushes almost twice as often"
    parts = [max(relabels.values()) < 1.01 * min(relabels.values()), 1.7 < pushes <= 2]
    yield "5.7", claim, parts, f"relabels: {span(relabels)}; f-prf / h-prf pushes: {pushes:.3g}"


def _older_codes(results: Results) -> Verdicts:
    lags = _ratios(results, "asf", "f-prf")
    dense = lags.pop("acyclic-dense")
    del lags["washington-line"]  # neither sparse nor dense
    slopes = {code: _growth(results, "acyclic-dense", code) for code in ("asf", "f-prf")}
    claim = "ASF is like F_PRF on sparse networks, and asymptotically slower on dense ones"
    parts = [max(lags.values()) < 2, slopes["asf"] > slopes["f-prf"] + FASTER_GROWTH]
    evidence = f"asf / f-prf: {span(lags)}; {dense:.3g} if dense, with exponents {listing(slopes)}"
    yield "5", claim, parts, evidence

    lags = _ratios(results, "dinic", "h-prf")
    parts = [lag > 1 for lag in lags.values()]
    yield "7", "Dinitz's is always slower than H_PRF", parts, f"dinic / h-prf: {span(lags)}"

    beaten = [("m-prf", "washington-wide"), ("m-prf", "acyclic-dense"), ("asf", "acyclic-dense")]
    leads = {f"{code} on {name}": _ratios(results, code, "dinic")[name] for code, name in beaten}
    claim = "Yet it beats M_PRF on Washington-RLG-Wide and Acyclic-Dense, and ASF on the latter"
    yield "5", claim, [lead > 1 for lead in leads.values()], f"time / dinic's: {listing(leads)}"


def _single_families(results: Results) -> Verdicts:
    lags = {code: _ratios(results, code, "h-prf")["washington-line"] for code in CODES}
    ours = [lags[code] for code in CODES[:4]]
    claim = "On Washington-Line the PRF codes are alike, ASF is much slower, and Dinitz's slowest"
    parts = [max(ours) < CLOSE * min(ours), lags["asf"] > CLOSE * max(ours)]
    parts.append(lags["dinic"] == max(lags.values()))
    yield "5.5", claim, parts, f"time / h-prf's: {listing(lags)}"

    lag = _ratios(results, "dinic", "f-prf")["acyclic-dense"]
    claim = "On Acyclic-Dense, Dinitz's does about as well as F_PRF"
    yield "5.6", claim, [1 / CLOSE < lag < CLOSE], f"dinic / f-prf: {lag:.3g}"

    lags = {code: _ratios(results, code, "h-prf")["ak"] for code in CODES}
    claim = "On AK, Dinitz's is the slowest, and an order of magnitude behind H_PRF"
    parts = [lags["dinic"] == max(lags.values()), lags["dinic"] > 5]
    yield "5.7", claim, parts, f"time / h-prf's: {listing(lags)}"


def _growth_rates(results: Results) -> Verdicts:
    for section, code, family in (
        ("5.2", "dinic", "genrmf-long"),
        ("5.3", "m-prf", "washington-wide"),
        ("5.4", "dinic", "washington-long"),
    ):
        slopes = {each: _growth(results, family, each) for each in CODES}
        own, claim = slopes.pop(code), f"On {family}, {code} is asymptotically the slowest"
        parts = [own > max(slopes.values()) + FASTER_GROWTH]
        yield section, claim, parts, f"its exponent: {own:.3g}; the others': {span(slopes)}"

    on_ak = {code: _growth(results, "ak", code) for code in (*CODES, "wave")}
    others = {name: _growth(results, name, "h-prf") for name in SIZES if name != "ak"}
    del others["acyclic-dense"]  # its arcs alone grow as the square of its nodes
    claim = "Every code takes about quadratic time on AK; the other families grow more slowly"
    parts = [*(abs(slope - 2) < 0.3 for slope in on_ak.values()), max(others.values()) < 1.8]
    yield "5.7, 7", claim, parts, f"exponents on ak: {span(on_ak)}; h-prf's else: {span(others)}"

    slopes = {code: _growth(results, "washington-long", code) for code in CODES[:4]}
    fifo = min(slopes["q-prf"], slopes["f-prf"])
    claim = "On Washington-RLG-Long, highest label grows more slowly than FIFO"
    parts = [slopes[code] + FASTER_GROWTH < fifo for code in ("h-prf", "m-prf")]
    yield "5.4", claim, parts, f"exponents: {listing(slopes)}"


def _mean(trials: list[Trial]) -> Trial:
    counts = {name: fmean(each.counts[name] for each in trials) for name in trials[0].counts}
    return trials[0]._replace(seconds=fmean(each.seconds for each in trials), counts=counts)


def _ratios(results: Results, above: str, below: str, count: str = "") -> dict[str, float]:
    """One solver's time, or else a count, over another's, at each family's largest size."""

    def measure(family: str, solver: str) -> float:
        last = results[family, solver][-1]
        return last.counts[count] if count else last.seconds

    return {family: measure(family, above) / measure(family, below) for family in SIZES}


def _growth(results: Results, family: str, solver: str) -> float:
    trials = results[family, solver]
    return exponent([each.nodes for each in trials], [each.seconds for each in trials])
