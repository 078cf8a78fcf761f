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

# --- Merging the cycles of wide arcs (contraction.py) ---

# Edges below which looking for wide arcs takes a tenth of a solve.
LEAST_CONTRACTED_EDGES = 1 << 12
# How many times the capacity of all others wide arcs must have, to be likely to outweigh a cut.
WIDE_RATIO = 16
# The share of the edges that must be wide. Fewer would merge too few nodes to repay the search.
WIDE_SHARE = 0.25
# The most nodes that may be left, as a share, so that a cut that proves too dear wastes little.
CONTRACTED_SHARE = 0.5

# --- Search trees or pseudoflow (choice.py) ---

# The share of one-way edges from which lists of arcs, which keep an edge's two directions apart,
# are faster than a residual network.
LISTED_SHARE = 0.5
# The share of nodes with an excess or a deficit above which paths are short, as BK needs.
# On the classic families, where flow has far to go, BK is up to thirty times slower.
TERMINAL_SHARE = 0.25
# Arcs per node from which a graph is dense. A volume with 26 neighbours must count as sparse.
DENSE_DEGREE = 32
# Arcs at one node from which BK is slow, since it scans them all whenever the node is orphaned.
HUB_DEGREE = 1024
# The share of one-way edges from which the sweeps that precede BK stall, as on KZ2 graphs.
ONE_WAY_SHARE = 0.1
# Arcs per voxel from which pseudoflow gains enough on sparse seeds to be worth its memory.
WIDE_STENCIL = 8
# Nodes below which a grid does not repay the time to compile pseudoflow for it.
SMALL_GRID = 1 << 15

# --- From pseudoflow to another solver (choice.py, listed.py) ---

# Relabels per grid node, after which BK finds the little flow that is left sooner.
GRID_RELABELS = 8
# Pushes for each other step that show pseudoflow to be taking quadratic time, as on AK graphs.
# Starting over with dynamic trees is then faster. The other classic families take up to 10.
LONG_PUSHES = 32
# Nodes below which even the quadratic time is less than what dynamic trees take.
LEAST_LONG_NODES = 1 << 13

# --- From BK to another solver (handover.py) ---

# Pushes per node after which EIBFS takes over, and bounds the work. On photos it is the slower of
# the two until about here.
BK_PUSHES = 200
# The same in a volume, where long paths come early and only get longer.
BK_PUSHES_IN_VOLUME = 1
# A smaller graph is allowed the pushes of this many nodes, since loading EIBFS takes time too.
LEAST_BK_NODES = 1 << 16
# A lattice is a volume if its longest step is over this many times the root of its node count.
# A square photo's longest step is about one root.
VOLUME_STEP = 3
# Arcs per voxel from which EIBFS repairs its trees more slowly than pseudoflow merges its own.
WIDE_VOLUME_STENCIL = 18
