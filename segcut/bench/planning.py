"""From the words of the command line to a plan."""

from collections import Counter
from pathlib import Path

from segcut.bench import contestants
from segcut.bench.inputs import Finder
from segcut.bench.instances import Instance
from segcut.bench.results import printable
from segcut.bench.runner import Plan
from segcut.bench.studies import study_names
from segcut.bench.suites import SUITES

DEFAULT_TIME_LIMIT = 10


def make_plan(
    inputs: list[str], finder: Finder, solvers: str | None, time_limit: float | None, repeats: int
) -> Plan:
    """Unless they are given, the solvers and the time limit are those of the named suites."""
    inputs = list(dict.fromkeys(inputs)) or ["quick"]
    suites = [SUITES[word] for word in inputs if word in SUITES]
    if solvers is None:
        suited = [name for suite in suites for name in suite.solvers.split(",")] or ["all"]
        present = [*contestants.available(), "all"]
        chosen = contestants.select([name for name in suited if name.split("@")[0] in present])
    else:
        chosen = contestants.select(solvers.replace(",", " ").split())
    if time_limit is None:
        time_limit = max((suite.time_limit for suite in suites), default=DEFAULT_TIME_LIMIT)
    instances = [instance for word in inputs for instance in _meant_by(word, finder)]
    return Plan(_plainly_named(instances), chosen, time_limit, repeats)


def _meant_by(word: str, finder: Finder) -> list[Instance]:
    if word in SUITES:
        return list(SUITES[word].instances())
    if word in study_names():
        raise ValueError(f"{word} is a study: name it first, and only one at a time")
    if not Path(word).exists():
        known = ", ".join([*SUITES, *study_names()])
        raise FileNotFoundError(f"{word} is not a file or a folder, nor one of {known}")
    return finder.find(Path(word))


def _plainly_named(instances: list[Instance]) -> list[Instance]:
    """Give each a name of its own, free of control characters and undecodable bytes."""
    seen: Counter[str] = Counter()
    named = []
    for instance in instances:
        name = printable(instance.name)
        seen[name] += 1
        name += f" ({seen[name]})" if seen[name] > 1 else ""
        named.append(instance._replace(name=name, family=printable(instance.family)))
    return named
