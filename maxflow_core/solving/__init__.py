"""From a graph and the name of a solver to its answer."""
