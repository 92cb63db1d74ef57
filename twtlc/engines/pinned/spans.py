"""Limits on how long each run of phases waits, as a simple temporal network."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from twtlc.solvers.flows import Whole


class Spans(NamedTuple):
    """Delay i is what the first i phases wait in all. `most[i, j]` limits delay j less delay i.

    No limit is implied to be lower by the others, so each is met by some waits.
    """

    most: Whole

    @staticmethod
    def up_to(spare: Sequence[int]) -> "Spans":
        """Each phase waits any time up to its `spare`."""
        delays = np.array([0, *accumulate(spare)])
        return Spans(np.maximum(delays - delays[:, None], 0))

    @property
    def soonest(self) -> list[int]:
        """The least of each delay. Together they keep all the limits."""
        return [-int(limit) for limit in self.most[:, 0]]

    def limited(self, first: int, last: int, most: int) -> "Spans | None":
        """With delay `last` at most `most` more than delay `first`, if any waits are left."""
        if most + self.most[last, first] < 0:
            return None
        return Spans(np.minimum(self.most, self.most[:, [first]] + most + self.most[[last]]))

    def split(self, first: int, last: int, most: int) -> Iterator["Spans"]:
        """The waits that keep such a limit, and those that do not."""
        parts = self.limited(first, last, most), self.limited(last, first, -most - 1)
        return (part for part in parts if part)
