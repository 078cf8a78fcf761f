"""Hochbaum's pseudoflow method (2008), highest label first, after Chandran and Hochbaum (2009).

The nodes form a forest in which only roots have an excess or a deficit. A tree whose root has
excess is strong. It looks for a merger arc, a residual arc that leads one label down. It
hangs itself from that arc, and pushes its excess towards the new root, splitting wherever an arc is
too narrow.

Labels fall by at most one along a residual arc, are 0 at deficits, and never fall from a parent
to its child. A node labelled n can reach no deficit.

`on_lists` solves an edge list, from the lists of arcs that the papers describe. `in_place` solves
a residual network that other solvers share: a lattice, or the flow that `IncrementalCut` keeps.
"""

from maxflow_core.algorithms.pseudoflow.in_place import solve

__all__ = ["solve"]
