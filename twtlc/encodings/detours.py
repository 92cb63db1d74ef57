"""Leaving out the edges that no plan within a known cost can take.

A robot that the mission names has to pay at least the cheapest way to each of its goals. What the
known cost leaves over the sum of those is the *slack*. A robot whose route is longer by more than
the slack would make the plan dearer than the known one.
"""

from math import inf

from twtlc.graphs.fleet import Fleet
from twtlc.graphs.graph import Graph, Numbers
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


class _Narrowed(Fleet):
    def __init__(self, whole: Fleet, graphs: dict[int, Graph]) -> None:
        super().__init__(whole.mission)
        self._narrow = graphs

    def graph(self, member: int) -> Graph:
        return self._narrow.get(member) or super().graph(member)
