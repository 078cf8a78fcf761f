import random

import pytest

from maxflow_core.algorithms.goldberg_rao.agenda import EMPTY, new_agenda, put, restart, take_first
from maxflow_core.runtime.jit import kernel


@kernel
def mark(agenda, place, behind):
    put(agenda, place)
    if behind:
        restart(agenda)


@kernel
def take(agenda):
    return take_first(agenda)


@pytest.mark.parametrize("n", [1, 2, 7, 64, 100])
def test_agrees_with_a_set(n):
    rng, agenda, marked, last = random.Random(n), new_agenda(n), set(), EMPTY
    for _ in range(3000):
        if rng.random() < 0.5:
            place = rng.randrange(n)
            mark(agenda, place, place <= last)
            marked.add(place)
        else:
            last = take(agenda)
            assert last == min(marked, default=EMPTY)
            marked.discard(last)
