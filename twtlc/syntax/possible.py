"""The propositions that a team can plainly never make true."""

from collections import Counter
from operator import attrgetter

from twtlc.ir.mission import Mission
from twtlc.ir.reach import reachable
from twtlc.ir.text import plural
from twtlc.sources.report import code

_MOST_EDGES = 250_000
"""In a larger world, the walk that finds what is out of reach would slow every run down."""


class Possible:
    """The propositions that the team may be able to make true."""

    def __init__(self, mission: Mission) -> None:
        self.mission, self.world = mission, mission.need_world()
        self.having = Counter(trait for robot in mission.robots for trait in (None, *robot.traits))
        self.reached = None
        if len(self.world.edges) <= _MOST_EDGES:
            links = map(attrgetter("source", "target"), self.world.edges)
            self.reached = reachable(mission.starts, links)

    def __contains__(self, name: object) -> bool:
        return not self.why_not(str(name))

    def why_not(self, name: str) -> str:
        """Why a proposition is never true, if that is plain to see."""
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
            if self.reached is not None and self.reached.isdisjoint(places):
                return "no edges lead there from a start"
            if (room := sum(self.world.room(place) or least for place in places[:least])) < least:
                where = code(places[0]) if len(places) == 1 else "its places"
                return f"there is room for {room:,} on {where}"
        return ""
