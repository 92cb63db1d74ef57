"""Shipments as jobs: a visit for the pick and one for the drop, by one robot.

Each action happens at most once. So of the visits that surely need its event, one stands for the
action, or several that never apply together. A drop needs a pick before it, which gets a visit if
none asks for it. Every plan fits the network that results. Any other use of an event stays a visit
to its places, which is needed but not enough.

For a bound, a load counts only while it is surely aboard: from its pick to a drop that is needed.
"""

from collections import defaultdict
from typing import NamedTuple

from msgspec.structs import replace

from twtlc.graphs.fleet import Fleet
from twtlc.ir.base import Verb
from twtlc.ir.counts import Demand
from twtlc.ir.network import Job, Moment, Network, Point, Visit, Way, When
from twtlc.networks.order import Order


class Handling(NamedTuple):
    """An action, which takes `time` and ends as its visit starts. It adds `load` to the robot's."""

    verb: Verb
    shipment: str
    time: int
    load: float
    carrier: int | None = None
    """The robot that has picked the shipment in the past."""
    before: Moment | None = None
    """For a pick that no visit asks for, its drop."""


class _Use(NamedTuple):
    number: int
    visit: Visit
    event: str


class Cargo:
    """The `network` with those jobs, and the `handlings` of its visits by their numbers."""

    def __init__(self, network: Network, fleet: Fleet, *, relaxed: bool) -> None:
        self.network, self._fleet, self._relaxed = network, fleet, relaxed
        self.handlings: dict[int, Handling] = {}
        self.aboard = [0.0] * len(fleet.robots)
        """The weight that each robot starts with."""
        if "shipments" not in fleet.features:
            return
        self._visits, self._points = list(network.visits), list(network.points)
        self._jobs, self._demands = list(network.jobs), dict(network.demands)
        self._order, self._carriers = Order(network), dict[str, int]()
        self._uses: dict[tuple[str, str], list[_Use]] = defaultdict(list)
        for number, visit in enumerate(network.visits):
            for name in visit.needs:
                edited = relaxed and visit.job is None and network.credits(name)
                if (deed := network.events.get(name)) and not edited:
                    self._uses[deed.action, deed.shipment].append(_Use(number, visit, name))
        self._note_past()
        for name in dict.fromkeys(name for _, name in self._uses):
            self._add(name)
        visits, points, jobs = tuple(self._visits), tuple(self._points), tuple(self._jobs)
        self.network = replace(
            network, visits=visits, points=points, jobs=jobs, demands=self._demands
        )

    def _note_past(self) -> None:
        """An action that has begun is not planned. Its visits stay only if they may cost extra."""
        fleet, network = self._fleet, self.network
        for member, robot in enumerate(fleet.done):
            if not self._relaxed:
                self.aboard[member] = sum(fleet.shipments[x].weight for x in fleet.aboard(member))
            for action in robot.actions:
                self._carriers[action.shipment] = member
                for use in self._uses.pop((action.action, action.shipment), ()):
                    (point, offset), (first, last) = use.visit.start, network.range(use.visit.start)
                    if first <= action.end <= last and not (self._relaxed and network.offers):
                        self._strike(use)
                        if use.visit.when is None or not self._relaxed:
                            step = action.end - offset
                            own = replace(self._points[point], earliest=step, latest=step)
                            self._points[point] = own

    def _strike(self, use: _Use) -> None:
        """Take an event out of the visit that needs it."""
        visit = self._visits[use.number]
        rest = tuple(name for name in visit.needs if name != use.event)
        self._visits[use.number] = replace(visit, ways=(Way(rest, visit.ways[0].absent),))

    def _add(self, name: str) -> None:
        shipment, carrier = self._fleet.shipments[name], self._carriers.get(name)
        taken: list[When] = []
        picks, drops = (
            sorted(self._uses.get((verb, name), ()), key=lambda use: use.visit.when is not None)
            for verb in ("pick", "drop")
        )
        for use in (*drops, *picks):
            when, job, weight = use.visit.when, use.visit.job, shipment.weight
            if not all(self._order.excludes(when, other) for other in taken):
                continue
            taken.append(when)
            mates = (x for x in picks if x.visit.when == when and _may_share(x.visit.job, job))
            pick = use if use in picks else next(mates, None)
            if job is None and (job := pick.visit.job if pick else None) is None:
                job = len(self._jobs)
                robots = (self.network.events[x.event].robot for x in (use, pick) if x)
                self._jobs.append(Job(next(filter(None, robots), None), when))
            if self._relaxed and (use is pick or (carrier is not None and when)):
                weight = 0
            picking = Handling("pick", name, shipment.pick_time, weight)
            if carrier is not None:
                self.aboard[carrier] += weight * self._relaxed
            elif pick:
                self._strike(pick)
                self._plan(pick.visit, job, picking)
            else:
                latest = max(self.network.range(use.visit.start)[1], 0)
                moment = Moment(len(self._points), 0)
                self._points.append(Point("free", 0, latest, when=when))
                visit = replace(use.visit, start=moment, end=moment, window=(0, latest))
                self._plan(visit, job, picking._replace(before=use.visit.start))
            if use is not pick:
                self._strike(use)
                dropping = Handling("drop", name, shipment.drop_time, -weight, carrier)
                self._plan(use.visit, job, dropping)

    def _plan(self, visit: Visit, job: int, handling: Handling) -> None:
        shipment, event = self._fleet.shipments[handling.shipment], " ".join(handling[:2])
        self._demands[event] = (Demand(shipment.places(handling.verb), shipment.only, 1),)
        self.handlings[len(self._visits)] = handling
        self._visits.append(replace(visit, ways=(Way((event,)),), job=job))


def _may_share(job: int | None, other: int | None) -> bool:
    return job is None or other is None or job == other
