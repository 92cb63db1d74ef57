"""The team as a flow, with a node only where a place is read at a step.

Any plan gives such a flow at no greater cost: follow each robot from one node that it stands at
to the next, along a route that is no slower and no dearer than its own. A flow gives a plan with
at least those robots at each node.

Where the absence of robots is read too, the place is *watched*, and the count must be exact. So
robots arrive through a lobby (the last edge, where they may wait unseen), may step out and come
back, and may park on an edge for good. If routes also never cross a watched place, and it has a
node at every step, then a flow gives a plan with exactly those robots there.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from twtlc.graphs.roadmap import Roadmap, Route
from twtlc.ir.automaton import Guards
from twtlc.ir.mission import Mission
from twtlc.ir.model import ONE, Arc, Decoder, Program, Sum, Variable
from twtlc.limits import require

_PARKED = -1
_MOST_WATCHED = 40
"""A relaxed model takes the absence of a label with more places for granted."""


class Team:
    """Counts of robots at places and steps, made on demand and joined into a flow by `close`."""

    def __init__(self, program: Program, roadmap: Roadmap, *, exact: bool) -> None:
        """If `exact`, every absence is enforced and no robot crosses a watched place unseen."""
        self._program, self.roadmap, self._exact = program, roadmap, exact
        self._size = sum(roadmap.robots.values())
        self._nodes: dict[str, dict[int, Variable]] = defaultdict(dict)
        self._watched: set[str] = set()
        self._absent: dict[tuple[str, int], Sum] = {}
        self._into: dict[int, Sum] = defaultdict(dict)
        self._out_of: dict[int, Sum] = defaultdict(dict)
        self._arcs: list[Arc] = []
        self._origins = {place: self._node(place, 0) for place in roadmap.robots}

    def _node(self, place: str, step: int) -> Variable:
        if step not in self._nodes[place]:
            self._nodes[place][step] = self._program.variable("at", place, step, upper=self._size)
        return self._nodes[place][step]

    def present(self, label: str, step: int) -> Sum:
        """The number of robots at `label`."""
        return {self._node(place, step): 1 for place in self.roadmap.places(label, step)}

    def absent(self, label: str, step: int) -> Sum:
        """A value that is 1 only if no robot is at `label`."""
        if (label, step) not in self._absent:
            self._absent[label, step] = {ONE: 1}
            worth_it = self._exact or len(self.roadmap.places(label, step)) <= _MOST_WATCHED
            if worth_it and (robots := self.present(label, step)):
                self._watched.update(self.roadmap.places(label, step))
                empty = self._program.variable("empty", label, step)
                robots[empty] = self._size
                self._program.at_most(robots, {ONE: self._size}, "nobody", label, step)
                self._absent[label, step] = {empty: 1}
        return self._absent[label, step]

    def watch(self, places: Iterable[str]) -> None:
        """Count the robots at `places` exactly."""
        self._watched.update(places)

    def close(self) -> None:
        """Add the flow."""
        roadmap, barriers = self.roadmap, frozenset(self._watched if self._exact else ())
        last = max(step for nodes in self._nodes.values() for step in nodes)
        size = sum(last + 1 - roadmap.earliest[place] for place in barriers)
        require("variables", size, f"the model has at least {size:,} variables")
        for place in sorted(barriers):
            for step in range(roadmap.earliest[place], last + 1):
                self._node(place, step)
        steps = {place: sorted(nodes) for place, nodes in self._nodes.items() if nodes}
        targets = {place for place, read in steps.items() if read[-1] > 0}
        for source, read in steps.items():
            self._linger(source, read)
            if read[0] < last:
                for target, routes in roadmap.routes(source, targets, barriers).items():
                    if target != source or source in self._watched:
                        self._travel(source, read, target, steps[target], routes)
        for place, read in steps.items():
            self._conserve(place, read)

    def decoder(
        self, encoding: str, subject: Mission | Guards, *, bounding: bool = True
    ) -> Decoder:
        """What the closed flow's variables mean."""
        return Decoder(
            encoding=encoding,
            exact=self._exact,
            bounding=bounding,
            horizon=self.roadmap.horizon,
            origins=self._origins,
            opens=self.roadmap.opens,
            arcs=tuple(self._arcs),
            subject=subject,
        )

    def _arc(
        self, name: tuple[object, ...], tail: int, head: int, steps: int, route: Route | None = None
    ) -> None:
        kind, *about = name
        cost = route.cost if route else 0
        flow = self._program.variable(str(kind), *about, upper=self._size, cost=cost)
        self._out_of[tail][flow] = self._into[head][flow] = 1
        edges = route.edges if route else ()
        self._arcs.append(Arc(self._program.names[flow], tail, head, steps, edges, head >= 0))

    def _linger(self, place: str, read: list[int]) -> None:
        nodes, watched = self._nodes[place], place in self._watched
        for step, later in pairwise(read):
            self._arc(("wait", place, step), nodes[step], nodes[later], later - step)
            if watched and step:
                lobbies = _lobby(nodes[step]), _lobby(nodes[later])
                self._arc(("queue", place, step), *lobbies, later - step)
            if watched and place in self.roadmap.exits:
                number = self.roadmap.exits[place]
                way_out = Route(0, self.roadmap.world.edges[number].cost, 0, (number,))
                self._arc(("park", place, step), nodes[step], _PARKED, 0, way_out)
        for step in read if watched else ():
            if step:
                self._arc(("enter", place, step), _lobby(nodes[step]), nodes[step], 0)

    def _travel(
        self,
        source: str,
        departures: list[int],
        target: str,
        arrivals: list[int],
        routes: list[Route],
    ) -> None:
        """An arc to the first node that each route reaches; robots can wait for the later ones."""
        best: dict[tuple[int, int], Route] = {}
        for route in routes:
            reached = -1
            for step in reversed(departures):
                index = bisect_left(arrivals, max(step + route.time, route.ready))
                # Of departures that reach the same node, the last will do if waiting is unseen.
                if index < len(arrivals) and (index != reached or source in self._watched):
                    reached, key = index, (step, arrivals[index])
                    if key not in best or route.cost < best[key].cost:
                        best[key] = route
        for (step, arrival), route in sorted(best.items()):
            head = self._nodes[target][arrival]
            head = _lobby(head) if target in self._watched else head
            name = "go", source, step, target, arrival
            self._arc(name, self._nodes[source][step], head, arrival - step, route)

    def _conserve(self, place: str, read: list[int]) -> None:
        program, watched = self._program, place in self._watched
        for step in read:
            node = self._nodes[place][step]
            team: Sum = {ONE: self.roadmap.robots.get(place, 0)}
            arriving = self._into[node] if step else team
            program.equal({node: 1}, arriving, "arrive", place, step)
            # A robot that the flow lets go of stays where it is.
            leave = program.equal if watched and step < read[-1] else program.at_most
            if self._out_of[node]:
                leave(self._out_of[node], {node: 1}, "leave", place, step)
            if watched and step:
                lobby = _lobby(node)
                program.at_most(self._out_of[lobby], self._into[lobby], "lobby", place, step)


def _lobby(node: int) -> int:
    return _PARKED - node
