"""Evidence from colour, texture and position alone, as in GrabCut."""
