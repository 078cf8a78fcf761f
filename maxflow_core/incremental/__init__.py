"""Cuts of a graph that keeps changing."""
