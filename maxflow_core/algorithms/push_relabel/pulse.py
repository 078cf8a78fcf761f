"""Goldberg and Tarjan's synchronous parallel method (1988), on threads.

In a pulse all active nodes push; then those with excess left choose new labels; then the labels
are published and the pushed flow arrives. Within a stage no node depends on what another writes,
so the outcome is the same in any order and on any number of threads.
"""

from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from maxflow_core.algorithms.arcs import add_flow, degree
from maxflow_core.algorithms.distances import is_admissible
from maxflow_core.algorithms.push_relabel.preflow import (
    Preflow,
    count_operations,
    next_label,
    relabel_from_sink,
    start_preflow,
)
from maxflow_core.graphs.arrays import Capacities, Indices
from maxflow_core.residual.network import Network, Residual
from maxflow_core.runtime.jit import inline, kernel
from maxflow_core.runtime.run import Run
from maxflow_core.structures.record import Record

# With fewer active nodes than this, waking the threads takes longer than the pulse.
CROWD = 8192
# Nodes are assigned to the workers in runs of this length.
RUN_LENGTH = 1024
# Every worker reads every push, so more would gain little.
MOST_WORKERS = 8

PUSH, RELABEL, DELIVER = STAGES = 0, 1, 2

WORKER = np.dtype(
    [
        ("first_active", np.int64),  # it owns Pulses.active from here ...
        ("end_active", np.int64),  # ... and has filled it up to here
        ("first_sent", np.int64),  # likewise for Pulses.sent_to and Pulses.sent
        ("end_sent", np.int64),
        ("relabels", np.int64),  # in this pulse
        ("padding", np.int64, 11),  # keeps two workers off one cache line
    ],
    align=True,
)


class Pulses(NamedTuple):
    """What the workers share. Only its owner changes a node."""

    workers: NDArray[Any]
    owner: Indices
    active: Indices
    new_label: Indices  # beside `active`
    sent_to: Indices  # the pushes of this pulse
    sent: Capacities


def solve(network: Network, run: Run) -> None:
    """Pulse until no node labelled below n has excess, relabelling globally every n relabels."""
    net, preflow = network.net, start_preflow(network)
    n_workers = min(run.threads, -(-len(network.excess) // RUN_LENGTH), MOST_WORKERS)
    pulses = new_pulses(net, n_workers)
    crowd = CROWD if n_workers > 1 else len(network.excess)
    with ThreadPoolExecutor(n_workers) as pool:
        run.drive(pulse_alone, net, preflow, pulses, crowd)
        while (pulses.workers["end_active"] > pulses.workers["first_active"]).any():
            pulse_together(net, preflow, pulses, pool)
            run.drive(pulse_alone, net, preflow, pulses, crowd)
    count_operations(preflow, run)
    run.count(phases=preflow.tally.pulses)


def new_pulses(net: Residual, n_workers: int) -> Pulses:
    """Share out the nodes, and give each worker space for all of its nodes and arcs."""
    n, m = len(net.first) - 1, len(net.head)
    owner = np.arange(n, dtype=np.uint32) // RUN_LENGTH % n_workers
    n_nodes, n_arcs = np.bincount(owner), np.bincount(owner, weights=np.diff(net.first))
    workers = np.zeros(n_workers, WORKER)
    workers["first_active"] = workers["end_active"] = n_nodes.cumsum() - n_nodes
    workers["first_sent"] = workers["end_sent"] = n_arcs.cumsum() - n_arcs
    active, new_label = np.empty((2, n), np.uint32)
    sent_to, sent = np.empty(m, np.uint32), np.empty(m, np.int64)
    return Pulses(workers, owner, active, new_label, sent_to, sent)


def pulse_together(net: Residual, preflow: Preflow, pulses: Pulses, pool: Executor) -> None:
    """Run one pulse with a thread for each worker. A stage ends before the next begins."""
    preflow.tally.pulses += 1
    others = range(1, len(pulses.workers))
    for stage in STAGES:
        tasks = [pool.submit(run_stage, net, preflow, pulses, stage, other) for other in others]
        run_stage(net, preflow, pulses, stage, 0)
        for task in tasks:
            task.result()


@kernel
def pulse_alone(net: Residual, preflow: Preflow, pulses: Pulses, crowd: int, budget: int) -> bool:
    """Pulse on this thread until no node is active, or `crowd` or more are."""
    n = preflow.label.size
    while budget > 0:
        n_active = collect_counts(preflow, pulses)
        if preflow.tally.relabels >= preflow.tally.global_relabels * n:
            relabel_globally(net, preflow, pulses)
            budget -= n + net.head.size
        elif n_active == 0 or n_active >= crowd:
            return True
        else:
            preflow.tally.pulses += 1
            for stage in STAGES:
                for worker in range(len(pulses.workers)):
                    budget -= run_stage(net, preflow, pulses, stage, worker)
    return False


@inline
def collect_counts(preflow: Preflow, pulses: Pulses) -> int:
    """Add up the last pulse's operations, and return the number of active nodes."""
    n_active = 0
    for worker in pulses.workers:
        n_active += worker.end_active - worker.first_active
        preflow.tally.pushes += worker.end_sent - worker.first_sent
        preflow.tally.relabels += worker.relabels
        worker.end_sent, worker.relabels = worker.first_sent, 0
    return n_active


@inline
def relabel_globally(net: Residual, preflow: Preflow, pulses: Pulses) -> None:
    """Relabel globally, and list the nodes that are still active."""
    for worker in pulses.workers:
        worker.end_active = worker.first_active
    for position in range(1, relabel_from_sink(net, preflow)):
        if preflow.excess[preflow.order[position]] > 0:
            activate(pulses, preflow.order[position])


@inline
def activate(pulses: Pulses, node: int) -> None:
    worker = pulses.workers[pulses.owner[node]]
    pulses.active[worker.end_active] = node
    worker.end_active += 1


@kernel
def run_stage(net: Residual, preflow: Preflow, pulses: Pulses, stage: int, number: int) -> int:
    """Do one worker's share of a stage, and return about how many arcs that scanned."""
    worker, work = pulses.workers[number], 0
    if stage == PUSH:
        for slot in range(worker.first_active, worker.end_active):
            send_downhill(net, preflow, pulses, worker, pulses.active[slot])
            work += degree(net, pulses.active[slot])
    elif stage == RELABEL:
        choose_labels(net, preflow, pulses, worker)
    else:
        publish_labels(preflow, pulses, worker)
        receive(preflow, pulses, number)
    return work


@inline
def send_downhill(
    net: Residual, preflow: Preflow, pulses: Pulses, worker: Record, node: int
) -> None:
    """Push, but hold the flow back from its receivers.

    The labels stand still, so an arc and its reverse are never both admissible.
    """
    for arc in range(preflow.current[node], net.first[node + 1]):
        if is_admissible(net, preflow.label, arc, preflow.label[node]):
            amount = min(preflow.excess[node], net.residual[arc])
            add_flow(net, arc, amount)
            pulses.sent_to[worker.end_sent], pulses.sent[worker.end_sent] = net.head[arc], amount
            worker.end_sent += 1
            preflow.excess[node] -= amount
            if preflow.excess[node] == 0:
                preflow.current[node] = arc
                return


@inline
def choose_labels(net: Residual, preflow: Preflow, pulses: Pulses, worker: Record) -> None:
    """Keep in the worker's list only the nodes with excess left, each beside its next label."""
    for slot in range(worker.first_active, worker.end_active):
        node = pulses.active[slot]
        if preflow.excess[node] > 0:
            kept = worker.first_active + worker.relabels
            pulses.active[kept] = node
            pulses.new_label[kept] = next_label(net, preflow, node, preflow.label.size)
            worker.relabels += 1


@inline
def publish_labels(preflow: Preflow, pulses: Pulses, worker: Record) -> None:
    worker.end_active = worker.first_active
    for slot in range(worker.first_active, worker.first_active + worker.relabels):
        node = pulses.active[slot]
        preflow.label[node] = pulses.new_label[slot]
        if preflow.label[node] < preflow.label.size:
            activate(pulses, node)


@inline
def receive(preflow: Preflow, pulses: Pulses, number: int) -> None:
    """Take in what any worker has sent to this one's nodes."""
    for sender in pulses.workers:
        for slot in range(sender.first_sent, sender.end_sent):
            node = pulses.sent_to[slot]
            if pulses.owner[node] == number:
                if preflow.excess[node] == 0 and node != preflow.sink:
                    activate(pulses, node)
                preflow.excess[node] += pulses.sent[slot]
