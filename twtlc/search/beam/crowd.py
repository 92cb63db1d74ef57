"""Where the other robots leave no room."""

from collections.abc import Mapping, Sequence

import numpy as np

from twtlc.graphs.fleet import Fleet, Hop
from twtlc.graphs.graph import Graph, Numbers
from twtlc.search.beam.arrays import Ints
from twtlc.search.beam.runs import Runs
from twtlc.search.beam.scenes import whereabouts


class Crowd:
    """A `price` for each collision of a robot on its whole `graph` with the `others`.

    It only guides the search: lingering on an edge is not counted, and the checker has the last
    word.
    """

    def __init__(
        self, fleet: Fleet, graph: Graph, others: Mapping[int, Sequence[Hop]], price: float
    ) -> None:
        self._fleet, self._graph, self._price = fleet, graph, price
        self.until = max([fleet.now + 1, *(hops[-1].arrive for hops in others.values() if hops)])
        """The step from which nobody else moves."""
        steps = self.until - fleet.now
        self._places = np.array([whereabouts(fleet, *each, steps) for each in others.items()])
        taken = [
            (int(self._links(fleet.graph(other), np.array(hop.position))), hop.depart, hop.arrive)
            for other, hops in others.items()
            for hop in hops
        ]
        self._taken = np.array([each for each in taken if each[0] >= 0], np.intp).reshape(-1, 3)

    def _links(self, graph: Graph, edges: Ints) -> Ints:
        """A number for the two ends of each edge, or -1 unless both have room for only one."""
        tail, head = graph.tail[edges].astype(np.intp), graph.head[edges]
        narrow = np.maximum(self._fleet.capacity[tail], self._fleet.capacity[head]) == 1
        return np.where(narrow, np.minimum(tail, head) * graph.size + np.maximum(tail, head), -1)

    def __call__(self, step: int, runs: Runs) -> Numbers:
        """What each run pays for the move that has taken it to `step`."""
        places = self._places[:, min(step, self.until) - self._fleet.now - 1]
        there = np.bincount(places[places >= 0], minlength=self._fleet.size)
        hits = (there[runs.node] >= self._fleet.capacity[runs.node]) & (runs.left == 0)
        link, depart, arrive = self._taken.T
        going = np.flatnonzero(runs.move >= 0)
        own, ends = self._links(self._graph, runs.move[going]), step + runs.left[going]
        for n in np.flatnonzero((arrive >= step) & (depart < ends.max(initial=0))).tolist():
            hits[going] |= (own == link[n]) & (depart[n] < ends)
        return np.where(hits, self._price, 0.0)
