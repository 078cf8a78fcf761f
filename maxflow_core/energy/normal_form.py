"""The terms of a binary energy, and the form in which they are capacities.

In normal form (Kolmogorov and Rother 2007), each row and column of a pair's table has 0 for its
least cost. Then either the diagonal is 0, and the pair is submodular, or the other two are.
"""

from typing import Any, NamedTuple

import numpy as np

from maxflow_core.graphs.arrays import Indices, Mask, Numbers, exact_sum


class Terms(NamedTuple):
    """A binary energy, in int64 or float64."""

    unary: Numbers  # [label, node]
    tails: Indices
    heads: Indices  # never a pair's own tail
    tables: Numbers  # [tail's label, head's label, pair]

    def energy(self, labels: Numbers) -> Any:
        """The energy of labels 0 and 1."""
        pairs = self.tables[labels[self.tails], labels[self.heads], np.arange(len(self.tails))]
        return exact_sum(np.concatenate([np.where(labels, self.unary[1], self.unary[0]), pairs]))


def normal_form(terms: Terms, rounding: float) -> Terms:
    """The same energy in normal form, with as few pairs as possible that are not submodular.

    A table within relative `rounding` of a submodular one is taken for that one.
    """
    by_tail, by_head, rest = _split(terms.tables)
    if not is_submodular(rest).all():
        terms = _merge_repeated_pairs(terms)
        by_tail, by_head, rest = _split(_without_rounding_errors(terms.tables, rounding))
    unary = terms.unary.copy()
    add_costs(unary, terms.tails, by_tail)
    add_costs(unary, terms.heads, by_head)
    return Terms(unary, terms.tails, terms.heads, rest)


def is_submodular(tables: Numbers) -> Mask:
    """Which tables in normal form are."""
    return (tables[0, 0] == 0) & (tables[1, 1] == 0)


def add_costs(totals: Numbers, ids: Numbers, costs: Numbers) -> None:
    """``totals[..., ids] += costs``, counting an id as often as it occurs."""
    for row in np.ndindex(totals.shape[:-1]):
        np.add.at(totals[row], ids, costs[row])


def _split(tables: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    """Tables as costs of the tail's label, costs of the head's label, and a normal rest."""
    rest = tables.copy()
    return _take_row_minima(rest), _take_row_minima(rest.swapaxes(0, 1)), rest


def _take_row_minima(tables: Numbers) -> Numbers:
    least = tables.min(axis=1)
    forbidden = np.isinf(least)[:, None]
    tables -= np.where(forbidden, 0, least[:, None])
    if forbidden.any():
        # A row of infinities has become an infinite unary cost, so its entries no longer matter.
        # Making it a copy of the other row lets the whole table become unary costs.
        tables[...] = np.where(forbidden, np.where(forbidden[::-1], 0, tables[::-1]), tables)
    return least


def _merge_repeated_pairs(terms: Terms) -> Terms:
    """One table for each pair, since a sum may be submodular though a part of it is not."""
    unary, tails, heads, tables = terms
    tables = np.where(tails > heads, tables.swapaxes(0, 1), tables)
    tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    keys = tails.astype(np.uint64) << 32 | heads
    _, firsts, pair_of = np.unique(keys, return_index=True, return_inverse=True)
    merged = np.zeros((2, 2, len(firsts)), tables.dtype)
    add_costs(merged, pair_of, tables)
    return Terms(unary, tails[firsts], heads[firsts], merged)


def _without_rounding_errors(tables: Numbers, rounding: float) -> Numbers:
    """Nudge the tables that only rounding keeps from being submodular, as 0.1 + 0.2 against 0.3."""
    if tables.dtype.kind != "f":
        return tables
    toward_submodular = np.array([[-1, 1], [1, -1]])[..., None]
    nudged = tables * (1 + rounding * toward_submodular * np.sign(tables))
    cured = is_submodular(_split(nudged)[2]) & ~is_submodular(_split(tables)[2])
    return np.where(cured, nudged, tables)
