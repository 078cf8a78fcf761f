"""Every tuned number of the segmentation, with its unit and what moving it does.

Costs are in nats. A colour is in units of the image's range, and a cell is a pixel of a thumbnail.
`python -m training.ablation` measures what each of them is worth on photos.
"""

# Sizes

LARGE_PHOTO = 2_500_000  # Pixels. A larger photo is cut coarse to fine, to bound time and memory.
REDUCED_PHOTO = 750_000  # Pixels in its coarse copy. Fewer are faster, and lose thin parts.
QUICK_PHOTO = 80_000  # Pixels in the copy that answers a click at once. More take longer.
BAND = 3  # Coarse pixels that the outline may move at full size. More admit more clutter.
TILE = 256  # Pixels along a tile of that band. Larger tiles hold more pixels that are settled.
TILE_OVERLAP = 24  # Pixels. A cut ignores what lies past its window, so this rim is thrown away.
THUMBNAIL = {2: 20_000, 3: 100_000}  # Cells, by dimension. More are slower and no more accurate.
CONTRAST_PIXELS = 1_000_000  # Pixels that suffice to measure an image's contrast.
MANY_LABELS = 16  # With more, each is small, and gets one Gaussian and one round of fitting.
RIVALS = 6  # Labels that may claim a pixel: the nearest ones. More slow a crowded scene down.

# Hints

SUREST_PRIOR = 0.98  # Probability. Below 1, so that any prior gives way to enough evidence.
BOX_OVERHANG = 0.5  # Share of the picture's size. A box that runs farther past it gets a warning.
SMALLER_BOX = 1.0  # Nats by which the smallest box wins a pixel that several boxes claim.

# Colours, and the mixtures that describe a label's

CHROMA_GAIN = 3.0  # Hue against brightness. Shading leaves hue alone; less lets shadows split.
OUTLIERS = 0.001  # Share of values left outside the range at each end, such as hot pixels.
NOISE = 0.006  # Colour. The narrowest component of a mixture; less learns compression artefacts.
SAMPLES = 1500  # Pixels that a mixture is fitted to. More are slower and no better.
SPLITS = 3  # A mixture has up to 2 ** SPLITS components. Fewer blur an object's colours together.
STRONGEST_COLOUR = 6.0  # Nats. Tails are not Gaussian: more lets one odd pixel outvote its region.

# The boundary

ALONG_AN_EDGE = 0.03  # Share of its price paid at any contrast. Less lets outlines wander.
PRICE_PER_WIDTH = 0.33  # Nats a pixel of outline, per pixel of an object's width. More loses limbs.
LEAST_PIECE = 0.3  # Share of the main piece's evidence that another needs. Less keeps clutter.
PINHOLE = 0.001  # Share of the object's area. A smaller hole is taken for a glint, and is filled.

# Colour evidence: the thumbnail, and the labels that are first found on it

SURROUND = 0.08  # Share of a box's size that is sampled around it. More dilutes what is near.
TEXTURE_GAIN = 0.1  # Colour for each e-fold of roughness. At 0, fur and grass look alike.
TEXTURE_NOISE = 0.04  # Colour. As NOISE, for roughness, which varies more within a region.
TEXTURE_BLUR = 1.2  # Cells. Less makes roughness noisy; more smears it across outlines.
ROUNDS = 4  # Of fitting and cutting. More change little, as the labels have settled.
INITIAL_WEIGHT = 0.35  # Of the initial costs against appearance. More trusts position over colour.
NUDGE = 1.0  # Nats that encourage an object where one is missing. More floods the box.
SPECK = 0.01  # Share of the thumbnail. Smaller objects have too few cells, so it is made closer.
TIGHT = 0.85  # Share of the way from a box's centre to its side that an object should reach.
FLOODED = 0.15  # Share of a box's rim. A mask that gains more has only flooded a loose box.

# Colour evidence: the initial costs from strokes and priors

PRIOR_WEIGHT = 2.5  # Of a prior's log odds. More keeps its mistakes; less lets colour overrule it.
STROKE_WEIGHT = 8.0  # Nats between cells on opposite strokes. More trusts distance over colour.
OBJECT_BIAS = 0.5  # Nats. People draw more strokes on the background, which brings it nearer.
BORDER_HANDICAP = 0.3  # Share of the distance between strokes. At 0, objects shun the border.
BORDER_TOLL = 6.0  # Nats. At 0, an object saves its whole boundary by filling the image.
CORRECTION_WEIGHT = 20.0  # Nats on a stroke beside a box or a prior. Less leaves only the stroke.
CORRECTION_REACH = 8.0  # Geodesic cells at which half of that is left. More spills over edges.
PLAIN_STEP = 0.4  # Mean steps of colour for each cell of a geodesic. More ignores edges.
LIKELIHOOD_STEP = 0.3  # The same for a change in the label that colour suggests.

# Colour evidence: salience, as log odds, from cues that each run from about 0 to 1

SALIENCE_BIAS = -3.3  # Nats. Higher takes more of the image.
BOXED_CUES = (1.1, 2.7, 1.5)  # Nats for novel colour, and for barrier and geodesic distance.
UNHINTED_CUES = (0.8, 1.5, 1.7)  # The same with no box.
OFF_CENTRE = 1.5  # Nats at the middle of a side, with no box. More ignores what is off centre.
BOXED_FOCUS = 2.0  # How sharply the object's first sample of colour keeps to a box's centre.
UNHINTED_FOCUS = 4.0  # The same for the picture's centre. Less samples more background.
MARGIN = 0.12  # Share of the picture along each edge that is a sample of background, with no box.
STRONGEST_NOVELTY = 4.0  # Nats. More lets a small patch of a rare colour become the object.
NOVELTY_BLUR = 1.7  # Cells. Less lets specks through; more loses thin parts.
WALL_BLUR = 0.7  # Cells. Less makes walls of noise.
LOWEST_WALL = 0.85  # Mean steps of colour. Smaller steps are shading, and wall nothing off.

# Colour evidence: from those labels to the costs at full size

SLOPE = 2.5  # Nats for each cell away from a label's place. More keeps the thumbnail's mistakes.
FARTHEST = 5.0  # Nats at most for that: below STRONGEST_COLOUR, so that thin parts can grow back.
DEAREST_BOUNDARY = 10.0  # Nats a cell of outline. More leaves the colours no say.
LAST_PRIOR_WEIGHT = 0.25  # Of a prior's log odds. Small, as the thumbnail has heeded it already.
MARKED_SAMPLES = 100  # Marked pixels that join a label's sample, so that a speck has a colour.
# How much a cell 0, 1, 2... cells inside a label counts as a sample of it. The outermost are mixed
# with the other side; the next are where the cut has to decide.
WEIGHT_BY_DEPTH = (0, 0.1, 8, 8, 1)

# Telling photographs from artwork and from crowded fields

SMALLEST_PHOTO = 56  # Pixels across. The backbone sees only blur in a smaller picture.
SHADING = (0.025, 0.15)  # Steps of brightness over two cells that are neither flat nor an edge.
NOISY_STEP = 3.0  # Deviations of the noise. A smaller step is flat too; more hides fine texture.
LEAST_FLAT = 0.5  # Share of artwork that is flat. Less admits photos that are edges all over.
MOST_SHADING = 0.13  # Shaded cells in artwork for each at an edge. More admits product photos.
CROWD = 8  # Pieces. Fewer are left to the other evidence, which picks the main one.
CROWD_SPECK = 0.03  # Share of the largest piece that another needs, to count as one of them.
LARGEST_IN_CROWD = 0.35  # Share of all the pieces' area. With a larger one, that is the subject.
SAME_KIND = 0.5  # Cosine between a subject's tokens and a crowd's. One of the crowd has over 0.7.
BACKDROP_CONTRAST = 5.2  # Ink's distance from the backdrop, in its deviations. Clutter reaches 5.
MOST_LEARNED_OBJECTS = 32  # Marked objects. More are each too few patches for the head to part.

# Evidence from a plain backdrop

BACKDROP_PRICE = 2.0  # Nats a pixel of outline. More removes noise, and then hairlines.
INKED_BORDER = 0.4  # Share of the border. With more ink than that, there is no one backdrop.
DIMMEST = 0.6  # Share of Otsu's threshold that a dim object must pass. Less takes its glow too.
INK_NOISE = 3.0  # Deviations of the backdrop that it must pass as well. Less takes blotches.
ONE_SIDED = 0.8  # Mean sign of a grey crowd's contrast beyond which the other sign is no object.
PALEST_INK = 0.15  # Share of the strongest ink's contrast. A paler patch is taken for an artefact.
ALIKE = 0.4  # Share of an object's contrast by which a similar one's colour may differ.
TWO_TONE_SMOOTHNESS = 0.1  # Multiplies the price where there is no noise and pixels are meant.

# Learned evidence

BOX_MARGIN = 0.125  # Share of a box's size that the backbone sees on each side, as in training.
ZOOM_MARGIN = 0.2  # The same around a first answer. More forgives it; less sees finer detail.
ZOOM_WEIGHT = 0.65  # Of the closer look against the first. At 1, the wider context is forgotten.
BOX_ZOOM = 0.25  # Share of a box's view. The box is loose around less, and gets a closer look.
STRONGEST_ODDS = 8.0  # Nats. The head is overconfident beyond this.
MARKED_ODDS = 4.0  # Nats that a mark is made to reach. Less leaves its region in doubt.
MARK_REACH = 0.4  # Share of a view over which that change falls by e. Less takes more clicks.
LEARNED_PRICE = 8.0  # Nats for an outline as long as a pixel of the head's. More loses thin parts.
LEARNED_PIECE = 0.03  # As LEAST_PIECE. Low, as the head sees one thing on both sides of another.
DOUBTFUL_PIECE = 2.0  # Mean nats that a second subject needs, with no hints. Less keeps scraps.
PRIOR_CLICKS = 6  # Clicks on each side that stand for a prior. More hand its mistakes to the head.
LEARNED_PRIOR = 0.5  # Of a prior's log odds beside the head's. More keeps the prior's outline.
SIMILAR_PATCH = 0.7  # Share of a marked object's own likeness that another needs. Less takes more.
