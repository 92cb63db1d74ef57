"""Where the other robots leave no room."""

from collections import defaultdict
from itertools import combinations

import numpy as np

from twtlc.engines.beam.arrays import Ints
from twtlc.engines.beam.runs import Runs
from twtlc.engines.beam.scenes import Routes, whereabouts
from twtlc.graphs.fleet import Fleet
from twtlc.graphs.graph import Graph, Numbers


class Crowd:
    """Robots on their routes. It only guides the search: the checker has the last word."""

    def __init__(self, fleet: Fleet, routes: Routes) -> None:
        self._fleet, self._members = fleet, list(routes)
        last = max([hops[-1].arrive for hops in routes.values() if hops], default=0)
        self.until = max(min(last, fleet.mission.horizon()), fleet.now + 1)
        """The step from which nobody moves."""
        steps = self.until - fleet.now
        self._places = np.array([whereabouts(fleet, *each, steps) for each in routes.items()])
        rows = [(member, *hop) for member, hops in routes.items() for hop in hops]
        taken = np.array(rows, np.intp).reshape(-1, 4)
        for member in routes:
            own = taken[:, 0] == member
            taken[own, 1] = self._links(fleet.graph(member), taken[own, 1])
        self._taken = taken[taken[:, 1] >= 0]

    def _links(self, graph: Graph, edges: Ints) -> Ints:
        """A number for the two ends of each edge, or -1 unless both have room for only one."""
        tail, head = graph.tail[edges].astype(np.intp), graph.head[edges]
        narrow = np.maximum(self._fleet.capacity[tail], self._fleet.capacity[head]) == 1
        return np.where(narrow, np.minimum(tail, head) * graph.size + np.maximum(tail, head), -1)

    def colliding(self) -> set[int]:
        """The robots that are in each other's way."""
        places = self._places
        cells = places * places.shape[1] + np.arange(places.shape[1])
        _, which, counts = np.unique(cells.ravel(), return_inverse=True, return_counts=True)
        over = (counts[which].reshape(places.shape) > self._fleet.capacity[places]) & (places >= 0)
        found = {self._members[row] for row in np.flatnonzero(over.any(axis=1))}
        on_link = defaultdict(list)
        for member, link, depart, arrive in self._taken.tolist():
            on_link[link].append((depart, arrive, member))
        for passages in on_link.values():
            for (_, arrive, first), (depart, _, second) in combinations(sorted(passages), 2):
                found.update((first, second) if depart < arrive else ())
        return found

    def surcharge(self, graph: Graph, price: float, step: int, runs: Runs) -> Numbers:
        """`price` for each run of one more robot, on its whole `graph`, that collides at `step`."""
        places = self._places[:, min(step, self.until) - self._fleet.now - 1]
        there = np.bincount(places[places >= 0], minlength=self._fleet.size)
        (node,), (left,), (move,) = runs.node, runs.left, runs.move
        hits = (there[node] >= self._fleet.capacity[node]) & (left == 0)
        _, link, depart, arrive = self._taken.T
        going = np.flatnonzero(move >= 0)
        own, ends = self._links(graph, move[going]), step + left[going]
        for n in np.flatnonzero((arrive >= step) & (depart < ends.max(initial=0))).tolist():
            hits[going] |= (own == link[n]) & (depart[n] < ends)
        return np.where(hits, price, 0.0)
