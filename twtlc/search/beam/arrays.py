"""Ragged arrays."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.intp]


def firsts(counts: Ints) -> Ints:
    """Where each run begins, if runs of these lengths lie end to end."""
    return counts.cumsum() - counts


def spread(first: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """For each item of some runs, the number of its run and its own position."""
    runs = np.arange(len(counts)).repeat(counts)
    return runs, (first - firsts(counts))[runs] + np.arange(len(runs))
