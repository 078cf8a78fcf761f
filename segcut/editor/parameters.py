"""Every tuned number of the editor, with its unit and what moving it does."""

# The preview

# Pixels. A stroke's time grows with the photo, so a larger one is edited on a reduced copy.
LARGEST_PREVIEW = 2_000_000

# A click

# Share of the photo's longer side. The mark is fixed, so a larger one spills over thin objects.
CLICK_RADIUS = 0.004

# How far a stroke reaches

# Brush radii. The reach follows the brush, so that a fine brush makes fine corrections.
REACH = 25
# Share of the photo's longer side. More lets a broad stroke take a look-alike far away.
FARTHEST_REACH = 0.2
# Pixels added to a path for each pixel of the other side's colours. Less lets a stroke leak.
DETOUR = 3.0
# Pixels added to a path for each multiple of the average step of colour. More stops at texture.
CLIMB = 0.5

# How hard a stroke pulls

# Nats. The benefit of the doubt that a stroke's side gets beside it, where colour says nothing.
# A mask that is kept is held at least as firmly.
BENEFIT = 2.0
# Nats. The pull is at most this times its nearness, so it ends at the reach with no sharp edge.
FADE = 24.0
# Pixels. A photo this wide doubles the pull. Larger photos have heavier edges, and a pull that
# keeps pace with them keeps augmenting paths short.
DOUBLING_WIDTH = 200

# What a stroke costs: more of each is slower, and hardly changes the mask

# Pixels from which each colour model is fitted.
SAMPLES = 1000
# Pixels. Up to this reach colours are judged at every pixel, and beyond it on a coarser grid.
FINEST_REACH = 100
# Cells of the grid on which distances are found. They are smooth, so it can be coarse.
DISTANCE_CELLS = 3000

# A folder

# Pictures kept in memory with their undo history: the one shown and its two neighbours.
OPEN_PICTURES = 3
