"""Every solver on every instance, in turns, with each result saved as it comes."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from PIL import Image

from segcut.bench import results
from segcut.bench.instances import Instance, Problem
from segcut.bench.peers import PEERS, Answer
from segcut.bench.results import Journal, Result, write_csv
from segcut.bench.trials import Trial, Trials
from segcut.bench.validator import Validator, fingerprint
from segcut.bench.worker import Crash, Worker

LONG_RUN = 5  # seconds: a longer run is steady enough to need no repeat
CERTIFIERS = ("auto", "bk")
# The seconds past the limit at which a run is killed. Ours stop by themselves, but may compile.
GRACE_FOR_PEERS, GRACE_FOR_OURS = 0.2, 120


@dataclass(frozen=True)
class Plan:
    instances: list[Instance]
    solvers: list[str]
    time_limit: float
    repeats: int


class Runner:
    """Carries out a plan. `results` and `pictures` are usable even after an interruption."""

    def __init__(self, plan: Plan, folder: Path, step: Callable[[], None]) -> None:
        self.plan, self.folder, self.step = plan, folder, step
        self.journal = Journal(folder)
        self.worker = Worker()
        self.results: list[Result] = []
        self.pictures: dict[str, Image.Image] = {}

    def run(self) -> None:
        with contextlib.closing(self.worker):
            for instance in self.plan.instances:
                self.run_instance(instance)

    def run_instance(self, instance: Instance) -> None:
        try:
            problem = instance.load()
        except (ValueError, OSError, OverflowError, MemoryError, ImportError) as error:
            self.give_up(instance, results.printable(str(error)))
            return
        self.worker.load(Trials(problem.graph, self.plan.time_limit))
        entries = self.entries(instance, problem)
        for entry in filter(self.is_due, entries):
            with self.recording_failure(entry):
                entry.compile_seconds += self.worker.call("warm_up", entry.solver)
        certified = self.certify()
        if certified and problem.illustrate:
            self.pictures[instance.name] = _thumbnail(problem, certified)
        self.take_turns(entries, Validator(problem, certified))

    def entries(self, instance: Instance, problem: Problem) -> list[Result]:
        """A result for each solver: blank, resumed, or a time-out that a smaller graph implies."""
        graph, limit = problem.graph, self.plan.time_limit
        facts = fingerprint(problem), graph.n_nodes, graph.n_edges
        late = {
            result.solver
            for result in self.results
            if result.instance == instance.harder_than and result.status == results.TIMEOUT
        }
        entries = []
        for solver in self.plan.solvers:
            blank = Result(instance.name, instance.family, solver, limit, *facts)
            if solver in late:
                blank.status, blank.note = results.TIMEOUT, "not run: it timed out on a smaller one"
            entries.append(self.journal.resume(blank))
        return entries

    def take_turns(self, entries: list[Result], validator: Validator) -> None:
        """Each repeat starts with another solver, as the first after a pause is the slowest."""
        self.results += entries
        for repeat in range(self.plan.repeats):
            first = repeat * len(entries) // self.plan.repeats
            for entry in entries[first:] + entries[:first]:
                if self.is_due(entry) and len(entry.totals) <= repeat:
                    with self.recording_failure(entry):
                        self.add_trial(entry, self.trial(entry.solver), validator)
                    self.journal.record(entry)
                    self.write_results()
                if repeat == 0:
                    self.step()
        self.write_results()

    def is_due(self, entry: Result) -> bool:
        if entry.status not in (results.OK, results.UNCERTIFIED):
            return not entry.status
        return len(entry.totals) < self.plan.repeats and entry.seconds < LONG_RUN

    def trial(self, solver: str) -> Trial:
        self.worker.call("warm_up", solver)  # again, in case the process is a new one
        self.worker.call("prepare", solver)
        grace = GRACE_FOR_PEERS if solver in PEERS else GRACE_FOR_OURS
        return self.worker.call("run", solver, timeout=self.plan.time_limit + grace)

    @staticmethod
    def add_trial(entry: Result, trial: Trial, validator: Validator) -> None:
        entry.status, entry.note = validator.validate(trial.answer)
        entry.value, entry.stats = trial.answer.value, dict(trial.answer.stats)
        entry.compile_seconds += trial.compile_seconds
        entry.build_seconds.append(trial.build_seconds)
        entry.solve_seconds.append(trial.solve_seconds)
        entry.peak_bytes.append(trial.peak_bytes)

    def certify(self) -> Answer | None:
        time_limit = 60 + 10 * self.plan.time_limit
        for solver in CERTIFIERS:
            with contextlib.suppress(TimeoutError, ValueError, Crash):
                return self.worker.call("certify", solver, time_limit)
        return None

    @contextlib.contextmanager
    def recording_failure(self, entry: Result) -> Iterator[None]:
        """Turn a solver's failure into its result."""
        try:
            yield
        except TimeoutError:
            # A repeat that just misses the limit leaves the first run's result standing.
            if not entry.status:
                entry.status = results.TIMEOUT
        except ValueError as error:
            entry.status, entry.note = results.REFUSED, str(error)
        except Crash as error:
            entry.status, entry.note = results.CRASHED, str(error)

    def give_up(self, instance: Instance, reason: str) -> None:
        for solver in self.plan.solvers:
            blank = Result(instance.name, instance.family, solver, self.plan.time_limit)
            self.results.append(replace(blank, status=results.UNREADABLE, note=reason))
            self.step()
        self.write_results()

    def write_results(self) -> None:
        rows = (result.as_row() for result in self.results if result.status)
        write_csv(self.folder / "results.csv", rows)


def _thumbnail(problem: Problem, certified: Answer) -> Image.Image:
    assert problem.illustrate
    picture = Image.fromarray(problem.illustrate(certified.source_side))
    picture.thumbnail((320, 320))
    return picture
