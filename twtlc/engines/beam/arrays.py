"""Ragged arrays, and sorting."""

from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from twtlc.graphs.graph import Numbers

Ints: TypeAlias = NDArray[np.intp]
_Item = TypeVar("_Item", bound=np.generic)


def firsts(counts: Ints) -> Ints:
    """Where each run begins, if runs of these lengths lie end to end."""
    ends: Ints = counts.cumsum()
    return ends - counts


def spread(first: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """For each item of some runs, the number of its run and its own position."""
    runs = np.arange(len(counts)).repeat(counts)
    return runs, (first - firsts(counts))[runs] + np.arange(len(runs))


def run_minima(values: Numbers, counts: Ints) -> Numbers:
    """For each item of some runs, none of them empty, the least value of its run."""
    return np.minimum.reduceat(values, firsts(counts)).repeat(counts)


def distinct(rows: NDArray[_Item]) -> tuple[NDArray[_Item], Ints]:
    """The distinct rows, and the number of each row among them."""
    numbers: dict[bytes, int] = {}
    data, size = rows.tobytes(), rows[:1].nbytes
    which = [
        numbers.setdefault(data[n * size : (n + 1) * size], len(numbers)) for n in range(len(rows))
    ]
    return rows[np.unique(which, return_index=True)[1]], np.array(which, np.intp)


def grouped(keys: Ints, first: Numbers, second: Numbers) -> Ints:
    """An order with equal random `keys` together, by rising `first` and then `second`.

    It is only nearly so: all is rounded into one integer, which sorts ten times as fast.
    """
    bits = len(keys).bit_length()
    spare = (60 - 2 * bits) // 2
    packed = keys & ((8 << bits) - 1)
    for values in (first, second):
        low, high = values.min(initial=np.inf), values.max(initial=-np.inf)
        packed <<= spare
        if low < high:
            packed |= ((values - low) / (high - low) * ((1 << spare) - 1)).astype(np.intp)
    return np.sort(packed << bits | np.arange(len(keys))) & ((1 << bits) - 1)
