"""The solver `auto`, which chooses among the others by the structure of the graph."""
