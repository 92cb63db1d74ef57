"""Shortest paths and best routes, in Python and compiled, against a list of all walks."""

import random
from math import inf

import numpy as np
import pytest

from tests.support.missions import SCALE
from twtlc.graphs import graph as graphs
from twtlc.graphs import travel as routing
from twtlc.graphs.travel import Bounds, routes


def random_graph(pick):
    size = pick.randint(2, 6)
    edges = [(pick.randrange(size), pick.randrange(size)) for _ in range(pick.randint(1, 12))]
    time = np.array([pick.choice([1, 1, 2, 3]) for _ in edges], float)
    cost = time * 2 if pick.random() < 0.3 else np.array([pick.randint(0, 4) for _ in edges], float)
    tail, head = np.array(edges, np.int32).T
    return graphs.Graph(size, tail, head, time, cost, np.arange(len(edges), dtype=np.int32))


def walks(graph, source, horizon, barriers):
    """Each place, time and cost that a walk of at least one edge can have."""
    found, open_ = set(), [(source, 0, 0)]
    for place, time, cost in open_:
        for head, e in graph.leaving[place] if not time or place not in barriers else ():
            end = head, time + graph.time[e], cost + graph.cost[e]
            if end[1] <= horizon and end not in found:
                found.add(end)
                open_.append(end)
    return found


@pytest.mark.parametrize("large", [0, 10**9], ids=["compiled", "python"])
def test_routes_are_the_walks_that_no_other_beats(large, monkeypatch):
    for module in (graphs, routing):
        monkeypatch.setattr(module, "LARGE", large)
    several = 0
    for seed in range(300 * SCALE):
        graph = random_graph(pick := random.Random(seed))
        barriers, horizon = (
            set(pick.sample(range(graph.size), pick.randint(0, 2))),
            pick.randint(1, 9),
        )
        every = walks(graph, 0, horizon, barriers)
        best = {
            x
            for x in every
            if not any(y != x and y[0] == x[0] and y[1] <= x[1] and y[2] <= x[2] for y in every)
        }
        found = routes(graph, 0, range(graph.size), Bounds(horizon, barriers=barriers))
        assert {(end, r.time, r.cost) for end, own in found.items() for r in own} == best
        for end, route in ((end, route) for end, own in found.items() for route in own):
            path = list(route.path())
            assert [0, *graph.head[path]] == [*graph.tail[path], end]
            assert (graph.time[path].sum(), graph.cost[path].sum()) == (route.time, route.cost)
            assert barriers.isdisjoint(graph.tail[path[1:]].tolist())
        several += any(len(own) > 1 for own in found.values())
        free = walks(graph, 0, 18, ()) | {(0, 0, 0)}
        costs = [min((c for p, _, c in free if p == end), default=inf) for end in range(graph.size)]
        assert graph.costs([0]).tolist() == costs
    assert several > 10
