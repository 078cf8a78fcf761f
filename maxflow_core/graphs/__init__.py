"""What a caller gives and gets: graphs, the checks on their arrays, and results."""
