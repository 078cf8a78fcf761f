"""Global relabelling for the one-phase methods, and the triggers that say when it is due.

Once the minimum cut is saturated, the excess behind it goes round cycles until its labels have
risen above n. Exact labels return it at once. Each trigger guesses when that moment has come.
"""

from maxflow_core.algorithms.distances import NO_GOAL, label_from, spread_labels
from maxflow_core.graphs.arrays import Indices
from maxflow_core.residual.network import Network
from maxflow_core.runtime.jit import inline, routine
from maxflow_core.structures.record import Record, new_record

NEVER, CYCLE, PASS, NODE_COUNT = range(4)
RULES = {None: NEVER, "cycle": CYCLE, "pass": PASS, "node-count": NODE_COUNT}


def new_trigger(rule: str | None, period: float = 1) -> Record:
    """Return a trigger for one of `RULES`. With any rule, a first relabelling is due at once."""
    return new_record(
        rule=RULES[rule],
        due=rule is not None,  # the solver clears this when it has relabelled
        period=round(period),  # discharges between checks, under NODE_COUNT
        countdown=0,  # discharges until the next check
        flow_at_check=0,
        flow_at_relabel=0,
    )


@inline
def note_discharge(trigger: Record, rise: int, n_queued: int, flow: int) -> None:
    """Tell the trigger that a node was discharged and that its label went up by `rise`.

    `n_queued` nodes now wait, and `flow` has reached the sink.
    """
    if trigger.rule == CYCLE:
        # Excess cannot go round a cycle unless some label on it jumps.
        trigger.due |= rise > 1
    elif trigger.rule != NEVER:
        trigger.countdown -= 1
        if trigger.countdown <= 0:
            trigger.countdown = n_queued if trigger.rule == PASS else trigger.period
            check_for_stall(trigger, flow)


@inline
def check_for_stall(trigger: Record, flow: int) -> None:
    """Fire if the sink has gained since the last relabelling, but not since the last check."""
    if trigger.flow_at_relabel < flow == trigger.flow_at_check:
        trigger.flow_at_relabel = flow
        trigger.due = True
    trigger.flow_at_check = flow


@routine
def global_relabel(network: Network, label: Indices, order: Indices) -> None:
    """Label each node with its distance to the sink, or else n plus its distance to the source.

    A node with a deficit counts as a sink, and one that reaches no terminal gets 2n. No valid
    label falls. `order` is scratch for n nodes.
    """
    net, excess, source, sink = network
    n, n_sinks = label.size, 0
    for node in range(n):
        label[node] = 2 * n
        if node == sink or (excess[node] < 0 and node != source):
            label[node], order[n_sinks] = 0, node
            n_sinks += 1
    label[source] = n
    spread_labels(net, label, 2 * n, order, n_sinks, NO_GOAL)
    label_from(net, source, label, 2 * n, order, NO_GOAL)
