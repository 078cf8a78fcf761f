"""Threads for the steps of a solve, each of which may take well under a millisecond.

A thread takes about as long as that to start, so it waits a second for the next step before it
ends. Each is also kept to its own share of the other processors. Otherwise Linux often wakes it on
the core of the thread that woke it, and a solve is over before the scheduler has parted the two.
A worker whose processor is busy may wake milliseconds late. So the caller, once its own task is
done, takes back those that have not begun.
"""

import contextlib
import ctypes
import os
import threading
from collections.abc import Callable, Sequence
from queue import Empty, SimpleQueue

_LINGER = 1.0  # seconds that a worker waits for its next task
_POLL = 0.1  # seconds between chances for Ctrl-C

_current_processor: Callable[[], int] | None = None
if hasattr(os, "sched_setaffinity"):
    with contextlib.suppress(OSError, AttributeError):
        _current_processor = ctypes.PyDLL(None).sched_getcpu

Task = Callable[[], None]
Offer = list[Task]  # one task, for whichever thread pops it first
Outcomes = SimpleQueue[BaseException | None]


class _Worker(threading.Thread):
    def __init__(self) -> None:
        super().__init__(name="maxflow_core", daemon=True)
        self.offers: SimpleQueue[tuple[Offer, Outcomes]] = SimpleQueue()
        self.start()

    def run(self) -> None:
        while True:
            try:
                self._attempt(*self.offers.get(timeout=_LINGER))
            except Empty:
                with contextlib.suppress(ValueError):  # it has just been taken for another task
                    _idle.remove(self)
                    return

    def _attempt(self, offer: Offer, outcomes: Outcomes) -> None:
        if task := _take(offer):
            outcome = _outcome_of(task)
            del task  # it holds the whole network, which the caller may be about to free
            _idle.append(self)
            outcomes.put(outcome)


_idle: list[_Worker] = []  # whoever removes a worker from here decides what it does next
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def run_tasks(tasks: Sequence[Task], abandon: Task) -> None:
    """Run the tasks at once, the first on this thread.

    After an error or Ctrl-C it calls `abandon`, waits for the other tasks, and raises.
    """
    outcomes: Outcomes = SimpleQueue()
    running, others, offers = 0, _other_processors(), []
    try:
        for index, task in enumerate(tasks[1:]):
            worker, offer = _worker_on(others[index :: len(tasks) - 1] or others), [task]
            worker.offers.put((offer, outcomes))
            offers.append((worker, offer))
            running += 1
        tasks[0]()
        for worker, offer in offers:
            if left := _take(offer):
                _idle.append(worker)
                running -= 1
                left()
        while running:
            with contextlib.suppress(Empty):  # on Windows, an endless wait is deaf to Ctrl-C
                error, running = outcomes.get(timeout=_POLL), running - 1
                if error:
                    raise error
    except BaseException:
        abandon()
        with contextlib.suppress(Empty):  # Ctrl-C can land between an outcome and its count
            for _ in range(running):
                outcomes.get(timeout=100 * _POLL)
        raise


def _take(offer: Offer) -> Task | None:
    try:
        return offer.pop()
    except IndexError:
        return None


def _outcome_of(task: Task) -> BaseException | None:
    try:
        task()
    except BaseException as error:
        return error
    return None


def _other_processors() -> list[int]:
    """Those that this thread may use, less the one that it is on; none where we cannot tell."""
    if _current_processor is None:
        return []
    allowed = os.sched_getaffinity(0)
    return sorted(allowed - {_current_processor()} or allowed)


def _worker_on(processors: list[int]) -> _Worker:
    try:
        worker = _idle.pop()
    except IndexError:
        worker = _Worker()
    if processors and worker.native_id:
        with contextlib.suppress(OSError):
            os.sched_setaffinity(worker.native_id, processors)
    return worker
