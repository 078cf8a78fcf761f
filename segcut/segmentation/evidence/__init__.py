"""Each kind of evidence gives a cost for every pixel and label."""
