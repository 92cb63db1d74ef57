"""Which task networks the `visits` model is exact for."""

from collections import defaultdict
from math import ceil

from msgspec.structs import replace

from twtlc.encodings.visits.legs import Legs, Stop
from twtlc.graphs.fleet import Fleet, Squad
from twtlc.ir.network import START, Network, Visit, Zone


def supports(network: Network, fleet: Fleet) -> bool:
    """Whether stops and legs can say all that a network asks.

    If it is not exact, `without_early_finishes` has the last word.
    """
    if fleet.past or network.repeats or network.machines:
        return False
    if any(v.start.point != v.end.point or any(x.absent for x in v.ways) for v in network.visits):
        return False
    if not all(_ends_between_legs(network, fleet, zone) for zone in network.zones):
        return False
    return network.exact or _is_flat(network)


def _ends_between_legs(network: Network, fleet: Fleet, zone: Zone) -> bool:
    """Whether a zone shuts its places from step 0, and no robot is ever on a leg when it ends.

    That is so if it outlasts all the visits, or ends while a lone robot is at a stop.
    """
    if zone.start != START or zone.longest_stay or zone.job is not None:
        return False
    if [demand.least for demand in network.demands[zone.proposition]] != [1]:
        return False
    if fleet.known(zone.proposition)[0]:
        return False
    if all(visit.window[1] <= network.range(zone.end)[0] for visit in network.visits):
        return True
    return len(fleet.starts) == 1 and any(
        visit.end == zone.end and visit.when == zone.when and _places(network, visit)
        for visit in network.visits
    )


def _places(network: Network, visit: Visit) -> set[str]:
    """Places of which one has a robot throughout a visit; empty if none is sure to."""
    demands = (demand for name in visit.needs for demand in network.demands[name])
    return next((set(demand.places) for demand in demands if demand.least), set())


def _is_flat(network: Network) -> bool:
    """Whether only deadlines can suffer if a part finishes sooner than it is scheduled to.

    For that, each visit is at a fixed step or in a window, and no window has another within it.
    """
    points = network.points
    return (
        all(each.kind == "early finish" for each in network.omitted)
        and all(zone.end.point == 0 for zone in network.zones)
        and all(point.length for point in points if point.kind == "attempt")
        and all(
            visit.end.point == 0 or visit.end.offset < (points[visit.end.point].length or 0)
            for visit in network.visits
        )
    )


def with_travel(network: Network, fleet: Fleet, squads: list[Squad], stops: list[Stop]) -> Network:
    """The network with no point sooner than the robots can make it, in a schedule or in truth."""
    times = [each.graph.times(fleet.starts[m] for m in each.members) for each in squads]
    points, own = list(network.points), defaultdict[int, list[Stop]](list)
    for stop in stops:
        point = points[stop.moment.point]
        if stop.visit and stop.visit.needs and point.length and stop.moment.offset < point.length:
            own[stop.moment.point].append(stop)
    for number, point in enumerate(points):
        steps: list[float] = [points[each.point].earliest + each.offset for each in point.of]
        if point.kind == "chosen":
            steps = [min(steps)]
        for stop in own[number]:
            arrivals = (times[squad][place] for squad in stop.squads for place in stop.places)
            steps.append(min(arrivals, default=point.latest) - stop.moment.offset)
        if point.kind == "latest":
            before = [s for x in point.of for s in own[x.point] if s.moment.offset <= x.offset]
            steps.append(ceil(_apart(before) / len(fleet.starts)) - 1)
        points[number] = replace(
            point, earliest=int(min(max([point.earliest, *steps]), point.latest))
        )
    return replace(network, points=tuple(points))


def _apart(stops: list[Stop]) -> int:
    """The number of some stops that share no place, so that each takes a step of a robot's."""
    seen, count = set[int](), 0
    for stop in stops:
        count += seen.isdisjoint(stop.places)
        seen.update(stop.places)
    return count


def without_early_finishes(network: Network, stops: list[Stop], legs: Legs) -> Network | None:
    """A flat network with the same optimum in which no early finish can do harm, or None.

    A window that nothing follows, such as the way home after a tour, loses nothing if it is served
    as soon as its robots are there. So its point need be no later than the last step at which a leg
    can bring one. If each deadline that counts from an earlier part is then kept however soon that
    part finishes, the routes of every schedule are a plan.
    """
    points = list(network.points)
    needed = [max([p.earliest, *(network.range(x)[1] for x in p.of)]) for p in points]
    for (i, j), own in legs.between.items():
        first, second = stops[i].moment, stops[j].moment
        if first.point != second.point:
            arrival = network.range(first)[1] + max(leg.drive.time for leg in own)
            needed[second.point] = max(needed[second.point], arrival - second.offset)
    for number, point in enumerate(points):
        if point.kind == "attempt" and not point.followed:
            points[number] = replace(point, latest=min(point.latest, needed[number]))
    for lag in network.lags:
        longest = points[lag.target].latest - points[lag.source].earliest
        if lag.source and lag.most is not None and longest > lag.most:
            return None
    return replace(network, points=tuple(points))
