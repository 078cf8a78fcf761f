"""Compiling and caching kernels, and the memory and clock of a solve."""
