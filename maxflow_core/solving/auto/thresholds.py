"""Every number on which `auto` decides, each with its reason. None of them affects the answer."""

# --- One kernel for the whole of a tiny graph (tiny.py) ---

# Up to this size, Python's calls cost more than plain augmenting paths do.
TINY_NODES = 64
TINY_EDGES = 512

# --- An edge list as a lattice (banded.py) ---

# A volume with 26 neighbours has this many offsets, and no usual stencil has more.
MOST_BANDS = 13
# The share of the lattice's edges that the list must have. An emptier lattice wastes its sweeps.
LEAST_FILL = 0.5

# --- Search trees or pseudoflow (choice.py) ---

# The share of nodes with an excess or a deficit above which paths are short, as BK needs.
# On the classic families, where flow has far to go, BK is up to thirty times slower.
TERMINAL_SHARE = 0.25
# Arcs per node from which a graph is dense. A volume with 26 neighbours must count as sparse.
DENSE_DEGREE = 32
# Arcs at one node from which BK is slow, since it scans them all whenever the node is orphaned.
HUB_DEGREE = 1024
# The share of one-way edges from which the sweeps that precede BK stall, as on KZ2 graphs.
ONE_WAY_SHARE = 0.1
# Arcs per grid node from which pseudoflow gains enough on sparse seeds to be worth its memory.
WIDE_STENCIL = 8
# Nodes below which a grid does not repay the time to compile pseudoflow for it.
SMALL_GRID = 1 << 15

# --- From pseudoflow to another solver (choice.py) ---

# Relabels per grid node, after which BK finds the little flow that is left sooner.
GRID_RELABELS = 8
# Pushes along one path that take as long as one step on a link-cut tree, with its upkeep.
LONG_PATH = 64
# Pushes beyond that length, per node and at least in all, that show pseudoflow to be taking
# quadratic time, as it does on AK graphs. Starting over with dynamic trees is then faster.
LONG_PUSHES = 4
LEAST_LONG_PUSHES = 1 << 14

# --- From BK to another solver (handover.py) ---

# Pushes per node, by which BK has spent about what EIBFS needs to grow its forests afresh.
BK_PUSHES = 12
# The same in a volume, where long paths come early and only get longer.
BK_PUSHES_IN_VOLUME = 1
# A smaller graph is allowed the pushes of this many nodes, since loading EIBFS takes time too.
LEAST_BK_NODES = 1 << 16
# A lattice is a volume if its longest step is over this many times the root of its node count.
# A square photo's longest step is about one root.
VOLUME_STEP = 3
# Arcs per voxel from which EIBFS repairs its trees more slowly than pseudoflow merges its own.
WIDE_VOLUME_STENCIL = 18
