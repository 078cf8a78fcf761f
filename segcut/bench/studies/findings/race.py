"""The thesis's experiment: each solver gets graphs of doubling size, until it has become too slow.

The thesis allowed 15 minutes for each solver and family. We have less patience, and compare two
solvers on the largest graph that both were given.
"""

from collections.abc import Iterable, Sequence
from statistics import geometric_mean

import maxflow_core as mc
from segcut.bench.contestants import select
from segcut.bench.studies.findings.trials import Trial, load_kernels, trial

DENSE = ("cre", "crh", "cd")
GENRMF = ("genrmf-long", "genrmf-square", "genrmf-flat")
WASHINGTON = ("washington-long", "washington-wide")
RANDOM = (*GENRMF, *WASHINGTON)
FAMILIES = (*DENSE, "ak", *RANDOM)
SPARSE_SIZES = tuple(2**power for power in range(8, 21))
DENSE_SIZES = tuple(2**power + 2 for power in range(6, 12))
PATIENCE = 0.5  # seconds; a solver that took longer gets no larger graph
LIMIT = 8  # seconds; a solve that is stopped counts as having taken this long
MOST_LAYERED = 2 * 10**7  # nodes times edges, for the game that takes memory in step with that

GT, KR = select(["goldberg-tarjan"]), select(["king-rao"])
LAYERED = [solver for solver in KR if solver.startswith("kr-d")]
SOLVERS = ["edmonds-karp", "dinic", *GT, *KR, "goldberg-rao"]


class Race(dict[tuple[str, str], list[Trial]]):
    """By family and solver, a trial at each size that the solver reached."""

    def fastest(self, family: str, team: Sequence[str]) -> str:
        """The solver that got furthest, and of those the quickest there."""
        last = {solver: self[family, solver][-1] for solver in team}
        return min(last, key=lambda solver: (-last[solver].nodes, last[solver].seconds))

    def ratios(
        self, above: Sequence[str], below: Sequence[str], families: Iterable[str] = FAMILIES
    ) -> dict[str, float]:
        """The time of one team's fastest over the other's, on the largest graph that both had."""
        ratios = {}
        for family in families:
            tops, bottoms = (self[family, self.fastest(family, team)] for team in (above, below))
            shared = min(len(tops), len(bottoms)) - 1
            while shared and tops[shared].seconds == bottoms[shared].seconds == LIMIT:
                shared -= 1
            ratios[family] = tops[shared].seconds / bottoms[shared].seconds
        return ratios

    def mean_ratio(self, above: str, below: str) -> float:
        """One solver's time over another's, as a geometric mean over the families."""
        return geometric_mean(self.ratios([above], [below]).values())

    def at_one_size(self, solver: str, families: Sequence[str]) -> dict[str, Trial]:
        """A solver's trials at the largest size that it reached in all these families."""
        size = min(len(self[family, solver]) for family in families) - 1
        return {family: self[family, solver][size] for family in families}


def experiment() -> Race:
    for solver in SOLVERS:
        load_kernels(solver)
    race = Race({(family, solver): [] for family in FAMILIES for solver in SOLVERS})
    for family in FAMILIES:
        running = SOLVERS
        for size in DENSE_SIZES if family in DENSE else SPARSE_SIZES:
            graph = mc.generators.generate(family, size)
            if graph.n_nodes * graph.n_edges > MOST_LAYERED:
                running = [solver for solver in running if solver not in LAYERED]
            for solver in running:
                race[family, solver].append(_limited_trial(graph, solver))
            running = [name for name in running if race[family, name][-1].seconds <= PATIENCE]
            if not running:
                break
    return race


def _limited_trial(graph: mc.Graph, solver: str) -> Trial:
    try:
        return trial(graph, solver, LIMIT)
    except TimeoutError:
        return Trial(graph.n_nodes, graph.n_edges, LIMIT, {})
