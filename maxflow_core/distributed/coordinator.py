"""Routing messages between blocks, and deciding which blocks must discharge.

The labels start as UNREACHED and spread outward from the excesses, so that a block which no
excess comes near is never discharged. When no message carries flow and every block's labels follow
from its halo's, the labels are exact, and no excess reaches a deficit.

The rounds do end. Only so much excess can be absorbed, and after the last of it the nodes labelled
0 are fixed and nothing is drawn from them. Then the same holds for label 1, and so on.
"""

import itertools
from collections import Counter

from maxflow_core.distributed.messages import Inbox, Report, below, unpack_labels
from maxflow_core.distributed.tiling import Index


class Coordinator:
    """Each block's latest report, and the messages that it has yet to read."""

    def __init__(self) -> None:
        self.reports: dict[Index, Report] = {}
        self.active: dict[Index, None] = {}  # the blocks that must discharge, oldest first
        self.absorbed = self.bytes_exchanged = 0
        # The least label that no boundary node has. Nodes above this gap cannot be reached, and
        # would otherwise raise each other's labels for ever.
        self.gap = 0
        self._label_counts: Counter[int] = Counter()
        self._unread: dict[Index, Inbox] = {}

    def accept(self, reports: dict[Index, Report]) -> None:
        """Take the reports of a round, and find the blocks that must now discharge."""
        for place, report in reports.items():
            self._record(place, report)
        senders, gap = set(reports), next(n for n in itertools.count() if not self._label_counts[n])
        if gap != self.gap:
            least, self.gap = min(gap, self.gap), gap
            senders |= {
                place
                for place, report in self.reports.items()
                if max(report.levels, default=-1) >= least
            }
        for sender in sorted(senders):
            for receiver, message in self.reports[sender].messages.items():
                if receiver not in self.active:
                    labels = below(self.gap, unpack_labels(message.labels))
                    if not self.reports[receiver].dependence[sender].holds(labels):
                        self.active[receiver] = None

    def deliver(self) -> dict[Index, Inbox]:
        """The blocks that discharge in the next round, each with its inbox.

        Neighbours take turns. Together, each would answer labels that the other is changing, and
        it would take half as many discharges again.
        """
        chosen: dict[Index, Inbox] = {}
        for place in list(self.active):
            if chosen.keys().isdisjoint(self.reports[place].messages):
                chosen[place] = self._unread.pop(place, [])
                del self.active[place]
        return chosen

    def _record(self, place: Index, report: Report) -> None:
        if place in self.reports:
            self._label_counts.subtract(self.reports[place].levels)
        self._label_counts.update(report.levels)
        self.reports[place] = report
        self.absorbed += report.absorbed
        for receiver, message in report.messages.items():
            self._unread.setdefault(receiver, []).append((place, message))
            self.bytes_exchanged += message.n_bytes
            if message.is_flow:
                self.active[receiver] = None
