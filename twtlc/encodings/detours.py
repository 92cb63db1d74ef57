"""Leaving out the edges that no plan within a known cost can take.

A robot that the mission names has to pay at least the cheapest way to each of its goals. What the
known cost leaves over the sum of those is the *slack*. A robot whose route is longer by more than
the slack would make the plan dearer than the known one.
"""

from collections import defaultdict
from math import inf

from twtlc.graphs.fleet import Fleet
from twtlc.graphs.graph import Graph, Numbers
from twtlc.ir.model import Arc, Model
from twtlc.ir.network import Network


class Detours:
    """For each robot with a goal of its own, what it costs to take each edge on the way."""

    def __init__(self, network: Network, fleet: Fleet) -> None:
        self._fleet = fleet
        self._least: dict[int, float] = {}
        self._through: dict[int, Numbers] = {}
        sure = (x for x in network.visits if x.when is None and x.job is None and not fleet.past)
        names = dict.fromkeys(x for visit in sure for x in visit.needs if not network.credits(x))
        for places, trait, least in (demand for name in names for demand in network.demands[name]):
            able = [member for member in fleet.starts if fleet.robots[member].has(trait)]
            if least and places and len(able) == 1:
                self._add_goal(able[0], fleet.numbers(places))
        self.bound = sum(self._least.values())
        """No plan costs less."""

    def _add_goal(self, member: int, goal: list[int]) -> None:
        """Only a robot's farthest goal is kept."""
        graph = self._fleet.graph(member)
        there = graph.costs([self._fleet.starts[member]])
        if self._least.get(member, 0) < (least := float(there[goal].min())) < inf:
            before = there[graph.tail] + graph.backwards.costs(goal)[graph.head]
            after = graph.distances(graph.cost, {place: there[place] for place in goal})[graph.tail]
            self._least[member] = least
            self._through[member] = before.clip(max=after) + graph.cost

    def within(self, ceiling: float) -> Fleet:
        """The fleet with only the edges that plans which cost at most `ceiling` can take."""
        slack = ceiling * (1 + 1e-9) - self.bound
        graphs = {
            member: self._fleet.graph(member).keeping(through <= self._least[member] + slack)
            for member, through in self._through.items()
        }
        return _Narrowed(self._fleet, graphs)


def reduce_costs(model: Model, fleet: Fleet) -> None:
    """Charge each arc only its detour, and the rest of a route's cost on its last step.

    Such reduced costs (Edmonds and Karp) change no solution's cost, as long as all robots that
    enter a node before the last step also leave it. That is so if every place is watched and every
    edge takes one step. Most arcs are then free, and the simplex method need not price them.
    """
    graphs, program = list(map(fleet.graph, fleet.starts)), model.program
    plain = all((graph.time == 1).all() and not (graph.cost % 1).any() for graph in graphs)
    if not plain or (fleet.capacity >= len(fleet.starts)).any():
        return
    number, leaving = {x: v for v, x in enumerate(program.names)}, defaultdict[int, list[Arc]](list)
    for arc in model.decoder.arcs:
        leaving[arc.tail].append(arc)
    layer = {node: 0.0 for node in model.decoder.entries if node is not None}
    while layer:
        arcs = [(number[arc.variable], arc) for node in layer for arc in leaving.get(node, ())]
        paid = {v: layer[arc.tail] + program.control.get(v, 0) for v, arc in arcs}
        layer = {}
        for v, arc in arcs:
            if arc.head in leaving:
                layer[arc.head] = min(layer.get(arc.head, inf), paid[v])
        program.control.update({v: paid[v] - layer.get(arc.head, 0) for v, arc in arcs})


class _Narrowed(Fleet):
    def __init__(self, whole: Fleet, graphs: dict[int, Graph]) -> None:
        super().__init__(whole.mission)
        self._narrow = graphs

    def graph(self, member: int) -> Graph:
        return self._narrow.get(member) or super().graph(member)
