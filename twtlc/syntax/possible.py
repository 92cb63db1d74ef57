"""A quick reachability test for the propositions that a team can never make true."""

from collections import Counter
from functools import cached_property
from operator import attrgetter

from twtlc.ir.base import number
from twtlc.ir.counts import event
from twtlc.ir.formula import Event
from twtlc.ir.mission import Mission
from twtlc.ir.reach import reachable
from twtlc.ir.team import Member
from twtlc.ir.text import plural
from twtlc.sources.report import code

_MOST_EDGES = 250_000
"""In a larger world, the reachability search is skipped, as it would slow every run down."""


class Possible:
    """The propositions that the team may be able to make true."""

    def __init__(self, mission: Mission, *, walks: bool = True) -> None:
        """With `walks` false, there is no search of the edges: every place counts as reachable."""
        self.walks = walks and len(mission.need_world().edges) <= _MOST_EDGES
        self.mission, self.world = mission, mission.need_world()
        self.having = Counter(trait for robot in mission.robots for trait in (None, *robot.traits))
        self._reach: dict[frozenset[str], set[str]] = {}

    @cached_property
    def _access(self) -> frozenset[str | None]:
        edges, bans = self.world.edges, self.world.bans
        return frozenset([*map(attrgetter("only"), edges), *(ban.trait for ban in bans)])

    @cached_property
    def _classes(self) -> dict[str | None, set[frozenset[str]]]:
        """For each trait, the access classes of its robots: their traits that follow a `for`."""
        classes: dict[str | None, set[frozenset[str]]] = {}
        for robot in self.mission.robots:
            for trait in (None, *robot.traits):
                classes.setdefault(trait, set()).add(robot.traits & self._access)
        return classes

    @cached_property
    def _strongest(self) -> dict[str | None, Member]:
        """For each trait, the robot that has it and carries most."""
        robots = sorted(self.mission.robots, key=attrgetter("carries"))
        return {trait: robot for robot in robots for trait in (None, *robot.traits)}

    def why_not_lifted(self, name: str, robot: str | None = None) -> str:
        """Why a robot, or else any, cannot lift a shipment, if it cannot."""
        shipment = self.mission.shipments[name]
        best, only = self._strongest.get(robot or shipment.only), shipment.only
        if best is None or not best.has(only):
            lack = f"{code(robot)} lacks" if robot else "no robot has"
            return f"{lack} the trait {code(only or '')}"
        if shipment.weight <= best.carries:
            return ""
        who = "no robot" + (f" with the trait {code(only)}" if only else "")
        who = f"{code(robot)} carries no" if robot else f"{who} carries"
        return f"it weighs {number(shipment.weight)}, and {who} more than {number(best.carries)}"

    def _in_reach(self, places: tuple[str, ...], trait: str | None) -> bool:
        """False only if no robot with the trait can get to any of the places."""
        if not self.walks:
            return True
        return any(not self._reached(each).isdisjoint(places) for each in self._classes[trait])

    def _reached(self, traits: frozenset[str]) -> set[str]:
        """The places that the robots of one access class can reach."""
        if traits not in self._reach:
            shut = {(ban.place, ban.target) for ban in self.world.bans if ban.trait in traits}
            links = [(e.source, e.target) for e in self.world.edges if e.only in (None, *traits)]
            if shut:
                links = [link for link in links if shut.isdisjoint([link, (link[1], None)])]
            starts = [r.start for r in self.mission.robots if r.traits & self._access == traits]
            self._reach[traits] = reachable(starts, links)
        return self._reach[traits]

    def __contains__(self, name: object) -> bool:
        return not self.why_not(str(name))

    def why_not(self, name: str) -> str:
        """Why a proposition is never true, if that is plain to see."""
        if isinstance(node := self.mission.proposition(name), Event):
            if why := self.why_not_lifted(node.shipment, node.robot):
                return why
            if node.action == "drop" and event("pick", node.shipment, node.robot).name not in self:
                return "it cannot be picked"
        demands = self.mission.demands(name)
        trait, needed = demands[0].trait, sum(demand.least for demand in demands)
        if needed > (have := self.having[trait]):
            if not have:
                return f"no robot has the trait {code(trait or '')}"
            having = "" if trait is None else f" with the trait {code(trait)}"
            return f"it takes {plural(needed, 'robot')}{having}, and the team has {have:,}"
        for places, _, least in demands if needed else ():
            if not places:
                return "it is at no open place"
            if not self._in_reach(places, trait):
                return "no edges lead there from a start" + " of such a robot" * (trait is not None)
            if (room := sum(self.world.room(place) or least for place in places[:least])) < least:
                where = code(places[0]) if len(places) == 1 else "its places"
                return f"there is room for {room:,} on {where}"
        return ""
