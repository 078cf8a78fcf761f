"""Reading the cut from a maximum pseudoflow, and so settling ties.

The minimum cuts are the sets that hold every excess and no deficit, and that no residual arc
leaves. The smallest is what the excesses reach, whichever solver placed them.
"""

import numpy as np

from maxflow_core.graphs.arrays import Indices, Mask, Numbers
from maxflow_core.residual.network import Residual
from maxflow_core.runtime.jit import kernel, uint32, uint64


def smallest_source_side(net: Residual, excess: Numbers) -> Mask:
    """The nodes that can be reached from an excess along residual arcs."""
    side = excess > 0
    _close(net, excess, side, np.empty(len(side) + 1, np.uint32))
    return side


@kernel
def _close(net: Residual, excess: Numbers, side: Mask, stack: Indices) -> None:
    for root in range(uint32(len(side))):
        stack[0], height = root, int(excess[root] > 0)
        while height:
            height -= 1
            node = stack[height]
            for arc in range(net.first[node], net.first[node + 1]):
                other = net.head[arc]
                if not side[other] and net.residual[arc] > 0:
                    side[other] = True
                    stack[height] = other
                    height += 1


def total_excess(excess: Numbers) -> int:
    """The sum of the positive excesses, exactly."""
    high, low = _total_excess(excess)
    return (high << 32) + low


@kernel
def _total_excess(excess: Numbers) -> tuple[int, int]:
    high = low = uint64(0)
    for node in range(len(excess)):
        amount = uint64(max(excess[node], 0))
        high += amount >> uint64(32)
        low += amount & uint64(2**32 - 1)
    return high, low
