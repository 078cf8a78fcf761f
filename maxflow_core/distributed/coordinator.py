"""Carrying letters between blocks, and deciding which blocks must discharge.

The labels start as UNREACHED and spread outward from the excesses, so that a block which no
excess comes near is never woken. When no letter carries flow and every block's labels follow from
its halo's, the labels are exact, and no excess reaches a deficit.

That comes about. Only so much excess can be absorbed, and after the last of it the nodes labelled 0
are fixed and nothing is drawn from them; then the same holds for label 1, and so on.
"""

import itertools
from collections import Counter

from maxflow_core.distributed.messages import Mail, Report, below, unpack_labels
from maxflow_core.distributed.tiling import Index


class Post:
    """Each block's latest report, and the letters that it has yet to read."""

    def __init__(self) -> None:
        self.reports: dict[Index, Report] = {}
        self.restless: dict[Index, None] = {}  # the blocks that must discharge, oldest first
        self.absorbed = self.bytes_exchanged = 0
        # The least label that no boundary node has. Labels above it rest only on each other, and
        # would count upward for ever.
        self.gap = 0
        self._census: Counter[int] = Counter()
        self._unread: dict[Index, Mail] = {}

    def accept(self, reports: dict[Index, Report]) -> None:
        """Take the reports of a round, and find the blocks that they unsettle."""
        for place, report in reports.items():
            self._file(place, report)
        writers, gap = set(reports), next(n for n in itertools.count() if not self._census[n])
        if gap != self.gap:
            least, self.gap = min(gap, self.gap), gap
            writers |= {
                place
                for place, report in self.reports.items()
                if max(report.levels, default=-1) >= least
            }
        for writer in sorted(writers):
            for reader, letter in self.reports[writer].letters.items():
                if reader not in self.restless:
                    labels = below(self.gap, unpack_labels(letter.labels))
                    if not self.reports[reader].reliance[writer].holds(labels):
                        self.restless[reader] = None

    def deliver(self) -> dict[Index, Mail]:
        """The blocks that discharge in the next round, each with its mail.

        Neighbours take turns. Together, each would answer labels that the other is changing, and
        it would take half as many discharges again.
        """
        chosen: dict[Index, Mail] = {}
        for place in list(self.restless):
            if chosen.keys().isdisjoint(self.reports[place].letters):
                chosen[place] = self._unread.pop(place, [])
                del self.restless[place]
        return chosen

    def _file(self, place: Index, report: Report) -> None:
        if place in self.reports:
            self._census.subtract(self.reports[place].levels)
        self._census.update(report.levels)
        self.reports[place] = report
        self.absorbed += report.absorbed
        for reader, letter in report.letters.items():
            self._unread.setdefault(reader, []).append((place, letter))
            self.bytes_exchanged += letter.n_bytes
            if letter.is_flow:
                self.restless[reader] = None
