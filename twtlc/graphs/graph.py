"""A directed graph as arrays, and its shortest paths."""

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from heapq import heapify, heappop, heappush
from math import inf
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from twtlc.limits import tick

Numbers: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]
Mask: TypeAlias = NDArray[np.bool_]

LARGE = 30_000
"""With more edges than this, SciPy's compiled search repays the quarter second of its import."""
_SMALL, _IMPORT = 500, 700_000
"""It does on any graph that is not small, once so many edges have been scanned in this process."""
_scanned = [0]


class Graph:
    """Places are numbers below `size`. Edges are sorted by `tail`; `edge` is each one's number in
    the world. Times are whole numbers held as floats, so that a distance can be infinite.
    """

    def __init__(
        self, size: int, tail: Indices, head: Indices, time: Numbers, cost: Numbers, edge: Indices
    ) -> None:
        in_order = bool((tail[:-1] <= tail[1:]).all())
        order = slice(None) if in_order else np.argsort(tail, kind="stable")
        self.size, self.tail, self.head = size, tail[order], head[order]
        self.time, self.cost, self.edge = time[order], cost[order], edge[order]

    def keeping(self, edges: Mask) -> "Graph":
        """The graph with only some of its edges."""
        columns = self.tail[edges], self.head[edges], self.time[edges], self.cost[edges]
        return Graph(self.size, *columns, self.edge[edges])

    def mask(self, places: Iterable[int]) -> Mask:
        """Whether each place is one of `places`."""
        mask = np.zeros(self.size, bool)
        mask[list(places)] = True
        return mask

    @cached_property
    def backwards(self) -> "Graph":
        """The graph with each edge turned round."""
        return Graph(self.size, self.head, self.tail, self.time, self.cost, self.edge)

    @cached_property
    def first(self) -> Indices:
        """The edges out of place p are those from `first[p]` up to `first[p + 1]`."""
        return np.searchsorted(self.tail, np.arange(self.size + 1, dtype=np.int32)).astype(np.int32)

    @cached_property
    def entering(self) -> tuple[Indices, Indices]:
        """The edges sorted by `head`, and where each place's begin among them, as in `first`."""
        order = np.argsort(self.head, kind="stable").astype(np.int32)
        counts = np.bincount(self.head, minlength=self.size)
        return order, np.concatenate([[0], counts.cumsum()]).astype(np.int32)

    @cached_property
    def rate(self) -> float | None:
        """The cost of a step of travel, if all edges agree on it. The fastest is then cheapest."""
        rates = self.cost / self.time
        return float(rates.max(initial=0)) if (rates == rates[:1]).all() else None

    @cached_property
    def leaving(self) -> list[list[tuple[int, int]]]:
        """For searches in Python: each place's edges, as their head and their position."""
        pairs = list(zip(self.head.tolist(), range(len(self.head)), strict=True))
        first = self.first.tolist()
        return [pairs[first[place] : first[place + 1]] for place in range(self.size)]

    def between(self, tail: int | None, head: int | None) -> list[int]:
        """The positions of the edges from one place to another. None is a place off the map."""
        edges = () if tail is None else range(self.first[tail], self.first[tail + 1])
        return [edge for edge in edges if self.head[edge] == head]

    def times(self, sources: Iterable[int], limit: float = inf) -> Numbers:
        """The least time from any of `sources` to each place; infinite past `limit`."""
        return self.distances(self.time, dict.fromkeys(sources, 0.0), limit)

    def costs(self, sources: Iterable[int], limit: float = inf) -> Numbers:
        """The least cost from any of `sources` to each place; infinite past `limit`."""
        return self.distances(self.cost, dict.fromkeys(sources, 0.0), limit)

    def distances(self, weight: Numbers, sources: dict[int, float], limit: float = inf) -> Numbers:
        """Shortest paths by any weight on the edges, from sources that each have a head start.

        An infinite weight takes an edge out.
        """
        tick()
        _scanned[0] += len(self.tail)
        if len(self.tail) > LARGE or (len(self.tail) > _SMALL and _scanned[0] > _IMPORT):
            return self._compiled(weight, sources, limit)
        found, leaving, length = [inf] * self.size, self.leaving, weight.tolist()
        heap = [(start, place) for place, start in sources.items() if start <= limit]
        heapify(heap)
        for start, place in heap:
            found[place] = start
        while heap:
            distance, place = heappop(heap)
            if distance == found[place]:
                for head, position in leaving[place]:
                    further = distance + length[position]
                    if further < found[head] and further <= limit:
                        found[head] = further
                        heappush(heap, (further, head))
        return np.array(found)

    def _compiled(self, weight: Numbers, sources: dict[int, float], limit: float) -> Numbers:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        # One more place, with an edge to each source, stands for them all.
        weights = np.concatenate([weight, np.fromiter(sources.values(), float)])
        heads = np.concatenate([self.head, np.fromiter(sources, np.int32)])
        first = np.append(self.first, np.int32(len(heads)))
        matrix = csr_array((weights, heads, first), shape=(self.size + 1,) * 2)
        return dijkstra(matrix, indices=[self.size], limit=max(limit, 0), min_only=True)[:-1]

    def shortest_path(
        self, weight: Numbers, source: int, targets: Collection[int]
    ) -> list[int] | None:
        """The positions of the edges to the nearest target, if any is in reach. Of paths of equal
        weight it is the fastest.
        """
        weight = weight + self.time * 1e-9 * (weight.max(where=weight < inf, initial=0) or 1)
        distances = self.distances(weight, {source: 0.0})
        if not targets or distances[target := min(targets, key=distances.__getitem__)] == inf:
            return None
        return list(self.path(weight, distances, {source: 0.0}, target))

    def path(
        self, weight: Numbers, distances: Numbers, sources: dict[int, float], target: int
    ) -> Sequence[int]:
        """The positions of the edges that lead to `target` at its distance. No weight may be 0."""
        (order, first), path = self.entering, []
        while sources.get(target) != distances[target]:
            edges = order[first[target] : first[target + 1]]
            path.append(int(edges[(distances[self.tail[edges]] + weight[edges]).argmin()]))
            target = int(self.tail[path[-1]])
        return path[::-1]
