"""Goldberg and Tarjan's first-in, first-out method (1988), with and without dynamic trees.

It has one phase: excess that cannot reach the sink rises above n and returns to the source.
"""

from maxflow_core.algorithms.arcs import degree
from maxflow_core.algorithms.distances import is_admissible, rewind
from maxflow_core.algorithms.push_relabel.active import (
    Active,
    count_active,
    new_active,
    put_back,
    select,
)
from maxflow_core.algorithms.push_relabel.global_relabelling import (
    global_relabel,
    new_trigger,
    note_discharge,
)
from maxflow_core.algorithms.push_relabel.preflow import (
    Preflow,
    activate,
    count_operations,
    push,
    push_downhill,
    relabel,
    start_preflow,
)
from maxflow_core.residual.network import Network, Residual
from maxflow_core.runtime.jit import inline, kernel, routine
from maxflow_core.runtime.run import Run
from maxflow_core.structures.arc_forest import cut_all, cut_children, link_arc, send
from maxflow_core.structures.link_cut import (
    Forest,
    as_index,
    find_root,
    is_root,
    new_forest,
    tree_size,
)
from maxflow_core.structures.record import Record


def solve(network: Network, run: Run, *, trees: bool = False, trigger: str | None = None) -> None:
    """Discharge nodes first in, first out, and relabel globally when `trigger` says so."""
    n, m = len(network.excess), len(network.net.head) // 2
    preflow, active = start_preflow(network), new_active(n, "fifo")
    queue_first_nodes(preflow, active)
    # Discharges between the node-count trigger's checks, as fitted on GenRmf and Washington graphs.
    period = 0.54 * n**0.7144 if trees else 1.8956 * n**0.6548
    forest = new_forest(n) if trees else None
    size_limit = n * n // max(m, 1)  # balances the cost of a tree operation against their number
    arguments = network.net, preflow, active, new_trigger(trigger, period), forest, size_limit
    run.drive(discharge_all, *arguments)
    count_operations(preflow, run)
    if trees:
        run.count(links=preflow.tally.links)


@kernel
def queue_first_nodes(preflow: Preflow, active: Active) -> None:
    for node in range(as_index(preflow.excess.size)):
        if preflow.excess[node] > 0:
            activate(preflow, active, node)


@kernel
def discharge_all(
    net: Residual,
    preflow: Preflow,
    active: Active,
    trigger: Record,
    forest: Forest | None,
    size_limit: int,
    budget: int,
) -> bool:
    while budget > 0:
        finished = count_active(active) == 0
        if forest is not None and (finished or trigger.due):
            cut_all(forest, net)
        if finished:
            return True
        if trigger.due:
            relabel_globally(net, preflow, trigger)
            budget -= preflow.label.size + net.head.size
        node = select(active, preflow.label)
        old_label = preflow.label[node]
        if forest is None:
            emptied = push_downhill(net, preflow, active, node)
        else:
            emptied = tree_push_downhill(net, preflow, active, forest, size_limit, node)
        if not emptied:
            relabel(net, preflow, node, 2 * preflow.label.size)
            put_back(active, node, preflow.label[node])
        rise = preflow.label[node] - old_label
        note_discharge(trigger, rise, count_active(active), preflow.excess[preflow.sink])
        budget -= degree(net, node)
    return False


@inline
def relabel_globally(net: Residual, preflow: Preflow, trigger: Record) -> None:
    network = Network(net, preflow.excess, preflow.source, preflow.sink)
    global_relabel(network, preflow.label, preflow.order)
    rewind(net, preflow.current)
    preflow.tally.global_relabels += 1
    trigger.due = False


@inline
def tree_push_downhill(
    net: Residual, preflow: Preflow, active: Active, forest: Forest, size_limit: int, root: int
) -> bool:
    """Do as `push_downhill`, but keep the arcs in trees of at most `size_limit` nodes.

    Tree arcs are admissible, and between discharges only roots hold excess.
    """
    for arc in range(preflow.current[root], net.first[root + 1]):
        if not is_admissible(net, preflow.label, arc, preflow.label[root]):
            continue
        head = net.head[arc]
        if tree_size(forest, root) + tree_size(forest, head) <= size_limit:
            link_arc(forest, net, root, arc)
            preflow.tally.links += 1
            send_to_roots(net, preflow, active, forest, root)
        else:
            was_idle = preflow.excess[head] == 0
            push(net, preflow, root, arc)
            send_to_roots(net, preflow, active, forest, head)
            if was_idle and preflow.excess[head] > 0:
                activate(preflow, active, head)
        if preflow.excess[root] == 0:
            preflow.current[root] = arc
            return True
    cut_children(forest, net, root)  # their arcs will not be admissible once it has risen
    return False


@routine
def send_to_roots(
    net: Residual, preflow: Preflow, active: Active, forest: Forest, node: int
) -> None:
    """Send a node's excess up its tree, until it has none or is a root itself."""
    while preflow.excess[node] > 0 and not is_root(forest, node):
        root = find_root(forest, node)
        if preflow.excess[root] == 0:
            activate(preflow, active, root)
        send(forest, net, preflow.excess, node)
        preflow.tally.pushes += 1
