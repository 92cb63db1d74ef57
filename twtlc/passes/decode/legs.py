"""From the flows of a solution to a route for each robot."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from twtlc.errors import InputError
from twtlc.graphs.fleet import Fleet, Hop
from twtlc.graphs.graph import Graph
from twtlc.ir.model import Decoder
from twtlc.ir.routes import Action, Robot
from twtlc.plans.actions import in_order
from twtlc.plans.flows import decomposed


class _Leg(NamedTuple):
    """Edges of the world to take between two steps. With no `arrive`, the robot never does."""

    edges: tuple[int, ...]
    depart: int
    arrive: int | None
    queued: bool = False
    """Whether it ends at a place whose robots are counted exactly, so it must not end sooner."""


def routes(
    decoder: Decoder, values: Mapping[str, float], fleet: Fleet, wait: str = "near"
) -> list[Robot]:
    """A route for each robot, which spends a leg's spare time at its `start`, at its `end`, or
    `near` the end: on the last edge, or before it if that edge has no stopping point.

    The first release spent it on the last `edge` regardless, which need not give legal routes.
    """
    opens = {fleet.number[place]: step for place, step in decoder.opens.items()}
    team, actions = [], defaultdict[int, list[Action]](list)
    for each in decoder.handlings:
        actions[each.robot] += [each.action] * round(values.get(each.variable, 0))
    for member, legs in enumerate(_split_flow(decoder, values, fleet)):
        hops: list[Hop] = []
        for leg in legs:
            graph = fleet.graph(member)
            place = int(graph.head[hops[-1].position]) if hops else fleet.starts[member]
            hops += _hops(graph, list(_path(graph, place, leg)), leg, wait, opens, decoder.horizon)
        team.append(fleet.robot(member, hops, in_order(actions[member])))
    return team


def _split_flow(decoder: Decoder, values: Mapping[str, float], fleet: Fleet) -> list[list[_Leg]]:
    """Each robot's path through the arcs, as legs."""
    starts = decoder.entries or [decoder.origins[robot.start] for robot in fleet.done]
    flow = ((arc.tail, arc.head, round(values.get(arc.variable, 0)), arc) for arc in decoder.arcs)
    team = []
    for member, path in enumerate(decomposed(starts, flow)):
        step, legs = fleet.now, list[_Leg]()
        for arc in path:
            if arc.route:
                legs.append(_Leg(arc.route, step, None))
            step = arc.steps + (round(values.get(arc.clock, 0)) if arc.clock else step)
            if arc.lands and legs and legs[-1].arrive is None:
                legs[-1] = legs[-1]._replace(arrive=step, queued=not arc.route)
            step += arc.stay
        if not legs and fleet.starts.get(member) in fleet.under_way:
            legs.append(_Leg((-1,), fleet.now, None))
        team.append(legs)
    return team


def _path(graph: Graph, place: int, leg: _Leg) -> Iterator[int]:
    """The positions of a leg's edges in a robot's graph."""
    for edge in leg.edges:
        first = int(graph.first[place])
        edges = graph.edge[first : graph.first[place + 1]].tolist()
        if edge not in edges:
            raise InputError("the decoder is wrongly edited: a robot cannot take one of its routes")
        yield (position := first + edges.index(edge))
        place = int(graph.head[position])


def _hops(
    graph: Graph, path: list[int], leg: _Leg, wait: str, opens: Mapping[int, int], horizon: int
) -> Iterator[Hop]:
    times, step = graph.time[path].astype(int).tolist(), leg.depart
    if wait == "start" and leg.arrive is not None:
        step = max(step, leg.arrive - sum(times))
    for number, (position, time) in enumerate(zip(path, times, strict=True), 1):
        arrive = max(step + time, opens.get(int(graph.head[position]), 0) if opens else 0)
        hurries = wait == "end" and not leg.queued and (leg.arrive is not None or time == 1)
        if number == len(path) and not hurries:
            arrive = max(arrive, horizon + 1 if leg.arrive is None else leg.arrive)
        yield Hop(position, step if time > 1 or wait == "edge" else arrive - 1, arrive)
        step = arrive
