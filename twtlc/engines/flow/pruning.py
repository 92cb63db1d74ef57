"""Which nodes of the time-expanded map a cheap plan can use: reduced-cost fixing.

Leave out the collisions on the way, and the last event is an assignment of robots to places. By
its dual, a plan costs at least the assignment's optimum plus, for each robot, the reduced cost of
its route, and none of those is negative. So a plan that passes a node at a step costs at least the
optimum plus that node's *reduced cost*: the least of any route through it.
"""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twtlc.engines.flow.expansion import Expansion
from twtlc.engines.flow.layers import Limits, Sum, layer
from twtlc.graphs.graph import Indices, Numbers
from twtlc.limits import tick
from twtlc.solvers.flows import FlowNetwork


class Assignment(NamedTuple):
    """Its least cost, each robot's goal, and each node's potential at the start and the end."""

    cost: float
    goals: list[int]
    first: Numbers
    last: Numbers


def goals(flows: Expansion) -> NDArray[np.intp]:
    """The nodes on which robots are wanted at the last event."""
    wanted = (x.places for x in flows.timetable.events if x.least and x.last >= flows.length)
    return np.unique(np.array([place for places in wanted for place in places], np.intp))


def assignment(flows: Expansion) -> tuple[FlowNetwork, Assignment | None]:
    """The network that sends robots to goals that they can reach in time, and its optimum."""
    limits, graph, places = flows.limits(flows.length), flows.graph.graph, goals(flows)
    # All other nodes are one, which any robot reaches for free.
    index = np.full(flows.graph.size, len(places))
    index[places] = np.arange(len(places))
    sums = [
        Sum(tuple(index[list(each.nodes)].tolist()), each.least, each.most)
        for each in limits.sums
        if (index[list(each.nodes)] < len(places)).all()
    ]
    least, most = (np.bincount(index, x, len(places) + 1).astype(float) for x in limits[:2])
    network = FlowNetwork(len(flows.starts))
    final = layer(network, Limits(least, most, sums), np.arange(len(least), dtype=np.int32))
    starts, counts = np.unique(flows.starts, return_counts=True)
    source, origins = network.nodes(1), network.nodes(len(starts))
    network.arcs(source, origins, least=counts, most=counts)
    network.arcs(final.exits, source)
    network.arcs(origins, final.entries[-1])
    choices = {}
    for start, origin in zip(starts.tolist(), origins, strict=True):
        times = graph.times([start], flows.length)[places]
        near = times < inf
        costs = times[near] * graph.rate if graph.rate else graph.costs([start])[places][near]
        arcs = network.arcs(origin, final.entries[:-1][near], _shortened(costs))
        choices[start] = places[near], arcs
    if (flow := network.solve()) is None:
        return network, None
    sent = {x: np.repeat(ends, flow.amounts[arcs]).tolist() for x, (ends, arcs) in choices.items()}
    first = np.full(flows.graph.size, inf)
    first[starts] = flow.potentials[origins]
    chosen = [sent[start].pop() if sent[start] else start for start in flows.starts]
    return network, Assignment(flow.bound, chosen, first, flow.potentials[final.entries][index])


def _shortened(costs: Numbers) -> Numbers:
    """Sums of costs without the noise in their last digits, which would spoil the common unit."""
    values, which = np.unique(costs, return_inverse=True)
    return np.array([float(f"{value:.14g}") for value in values.tolist()])[which]


def direct_routes(flows: Expansion, ends: list[int]) -> Indices:
    """Routes on which each robot hurries to its goal, whoever is in the way."""
    graph, routes = flows.graph.arcs, np.tile(np.array(ends, np.int32)[:, None], flows.length)
    for route, start, end in zip(routes, flows.starts, ends, strict=True):
        if start != end:
            times = graph.times([start], flows.length)
            path = graph.edge[graph.path(graph.time, times, {start: 0.0}, end)]
            route[: len(path)] = path
    return routes


def reduced_costs(flows: Expansion, first: Numbers, last: Numbers) -> NDArray[np.float32]:
    """Those of each node at each step, from the potentials; infinite where no route passes."""
    ahead, back = flows.graph.arcs, flows.graph.arcs.backwards
    before = [first]
    for step in range(1, flows.length + 1):
        tick()
        reach = np.minimum.reduceat(before[-1][back.head] + back.cost, back.first[:-1])
        before.append(np.where(flows.limits(step).most > 0, reach, inf))
    reduced, after = np.zeros((flows.length + 1, ahead.size), np.float32), -last
    reduced[0, first == inf] = inf
    for step in range(flows.length, 0, -1):
        tick()
        after = np.where(flows.limits(step).most > 0, after, inf)
        reduced[step] = before.pop() + after
        after = np.minimum.reduceat(after[ahead.head] + ahead.cost, ahead.first[:-1])
    return reduced
