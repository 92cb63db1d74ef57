"""The `pinned` model as an exact one, where it can be shown before solving that it is.

Its optimum is a lower bound, so it is exact if each of its solutions is a plan. Let every robot set
off as late as it can. Then a robot is at a place only from that place's first node on, or at the
step on which one of the model's routes crosses it. That gives, for all solutions at once, the steps
at which each proposition can be true. If on those no window can finish before its deadline, the
mission unfolds just as the model has laid it out. A window that nothing follows may finish early.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache, partial
from math import inf

from msgspec.structs import replace

from twtlc.encodings.flow import Flow
from twtlc.encodings.letters import is_memoryless
from twtlc.encodings.pinned import Pinning, kept_out, pinnable
from twtlc.encodings.roadmap import Roadmap
from twtlc.graphs.fleet import Fleet
from twtlc.graphs.travel import Route
from twtlc.ir.model import Model
from twtlc.ir.network import Hold, Network, Visit, Way, Zone
from twtlc.limits import tick
from twtlc.networks.chains import Phase
from twtlc.networks.clauses import allows, ways_of


def encode(network: Network) -> Model | None:
    """The pinned model, if its solutions are all plans."""
    fleet = Fleet(network.mission)
    if not (chain := pinnable(network)) or not _loses_only_timing(network, fleet, chain.beside):
        return None
    roadmap = Roadmap(fleet, network.demands, fleet.horizon)
    if opens := kept_out(network, roadmap):
        roadmap = Roadmap(fleet, network.demands, fleet.horizon, opens)
    pinning = Pinning(network, chain, roadmap, {})
    followed = [each for each in pinning.branchings if network.points[each.fork].followed]
    if any(each.padded for each in followed):
        return None
    model, words = pinning.close(bounding=True), _Words(network, roadmap, pinning)
    early = [each.attempts for each in followed if each.attempts]
    if any(words.can_succeed(*each) for each in [*early, *map(_breach, chain.beside)]):
        return None
    return Model(model.program, replace(model.decoder, exact=True, wait="start"))


def _loses_only_timing(network: Network, fleet: Fleet, beside: list[Visit | Zone]) -> bool:
    """Whether the network has none of the other things that the pinned model relaxes."""
    if fleet.past or fleet.clock_cost or network.repeats or any(lag.late for lag in network.lags):
        return False
    if any(omission.kind != "early finish" for omission in network.omitted):
        return False
    clauses = [visit.ways for visit in network.visits]
    clauses += [ways_of(edit.when) or () for each in network.machines for edit in each.edits]
    return (
        all(map(is_memoryless, network.machines))
        and not any(way.absent for clause in clauses for way in clause)
        and all(visit.start.point == visit.end.point for visit in network.visits)
        and list(network.zones) == beside
        and not any(zone.end.point for zone in network.zones)
    )


def _breach(zone: Visit | Zone) -> tuple[Phase, range]:
    """A stay that is too long for a zone whose steps are known, and where it could start."""
    assert isinstance(zone, Zone)
    stay = Hold((Way((zone.proposition,)),), 0, zone.longest_stay)
    return Phase((stay,), stay.last + 1), range(zone.window[0], zone.window[1] - stay.last + 1)


class _Words:
    """The credited words of all the model's solutions, or more."""

    def __init__(self, network: Network, roadmap: Roadmap, pinning: Pinning) -> None:
        self._network, self._roadmap, self._edited = network, roadmap, pinning.demands
        self._since: dict[tuple[int, int], int] = {}
        self._crossed: dict[tuple[int, int], set[int]] = defaultdict(set)
        self._possible = cache(self._can_be_credited)
        for squad, flow in enumerate(pinning.team.flows):
            self._trace(squad, flow)

    def _trace(self, squad: int, flow: Flow) -> None:
        fleet, read = self._roadmap.fleet, set(self._roadmap.places())
        pace = fleet.robots[self._roadmap.squads[squad].members[0]].time

        @cache
        def crossings(route: Route) -> list[tuple[int, int]]:
            """Each place that is read on the way, and how long before the arrival."""
            tick()
            found, left = [], route.time
            for edge in map(fleet.world.edges.__getitem__, route.path()):
                left -= edge.time * pace
                if fleet.number[edge.target] in read:
                    found.append((fleet.number[edge.target], left))
            return found

        self._since.update({(squad, place): min(steps) for place, steps in flow.nodes.items()})
        for trip in flow.trips:
            for place, before in crossings(trip.route) if trip.route else ():
                self._crossed[squad, place].add(trip.step - before)

    def _can_be_credited(self, step: int, name: str, true: bool) -> bool:
        if not true or (step in self._edited and self._network.credits(name)):
            return True
        return all(
            any(
                self._since.get(spot, inf) <= step or step in self._crossed[spot]
                for spot in self._roadmap.spots(region, step)
            )
            for region, _ in self._roadmap.demands(name)
        )

    def can_succeed(self, phase: Phase, starts: Iterable[int]) -> bool:
        """Whether a phase's holds can all be met from one of some starts."""
        return any(
            all(allows(c, partial(self._possible, step)) for c, step in phase.steps(start))
            for start in starts
        )
