"""The asynchronous distributed algorithm of Goldberg and Tarjan (1988, section 6), simulated.

`vertices` is the algorithm: what a vertex does with its own state when a message arrives.
`messages` is the network, which delivers in a seeded random order. `solver` runs the two.
"""
