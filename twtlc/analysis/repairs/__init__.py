"""Edits to a mission's text that give it a plan. Each is verified by parsing and solving it."""

from collections.abc import Callable, Iterator
from functools import partial

from twtlc.analysis.completeness import best_effort, cut_short
from twtlc.analysis.dials import Dial, Dials
from twtlc.analysis.parts import has_word
from twtlc.analysis.repairs import figures, formula, team, world
from twtlc.errors import InputError, OutOfTimeError
from twtlc.ir.analysis import Repair, RepairKind
from twtlc.ir.base import Feature
from twtlc.ir.formula import Formula
from twtlc.ir.mission import Mission
from twtlc.limits import within
from twtlc.portfolio.loop import Search
from twtlc.solvers.settings import Settings

_SECONDS_EACH = 30
_SECONDS_FOR_A_PROOF = 5
_Finder = Callable[[Mission], Iterator[tuple[str, Mission]]]
"""Gives candidates, the best first: what was done, and the mission after it."""
_DIALS: list[tuple[RepairKind, Feature, Callable[[Dials], Iterator[Dial]]]] = [
    ("clearance", "clearance", Dials.clearance),
    ("load", "shipments", Dials.loads),
    ("charge", "batteries", Dials.reports),
    ("battery", "batteries", Dials.batteries),
    ("idle", "batteries", Dials.drains),
]


def repairs(mission: Mission, conflict: list[Formula]) -> list[Repair]:
    """At most one repair of each kind."""
    finders: list[tuple[RepairKind, _Finder]] = [
        ("deadline", partial(formula.later_deadlines, conflict))
    ]
    if mission.world:
        finders.append(("capacity", world.more_room))
        for kind, feature, sort in _DIALS:
            finders += [(kind, partial(figures.least_change, sort))] * (feature in mission.features)
        finders += [("charger", figures.more_chargers)] * ("batteries" in mission.features)
        finders.append(("reopen", world.reopened))
        finders += [("access", world.unreserved), ("reopen", world.closings_lifted)]
    finders.append(("count", partial(formula.lower_counts, conflict)))
    if mission.world and not mission.past:  # in the middle of a run, the team is what it is
        finders += [("trait", team.more_traits), ("robots", team.more_robots)]
        finders.append(("robots", team.robots_on_the_spot))
    finders.append(("drop", partial(formula.dropped_parts, conflict)))
    found: list[Repair] = []
    for number, (kind, finder) in enumerate(finders):
        if found and finder is team.robots_on_the_spot:  # a last resort
            continue
        try:
            # Most kinds have nothing to try, so each may use more than an even share.
            with best_effort(1 / min(len(finders) - number, 3), _SECONDS_EACH):
                for text, repaired in finder(mission):
                    if (cost := _cost(repaired)) is not None:
                        found.append(Repair(kind, text, repaired.source, cost))
                        break
        except InputError:  # The edited text is no mission, so this kind is not settled.
            cut_short()
    return found


def _cost(mission: Mission) -> float | None:
    if not mission.world:
        return 0.0 if has_word(mission) else None
    first = Search(mission, Settings(gap=1.0)).run()
    if first.status == "unknown":
        raise OutOfTimeError
    if first.cost is None or first.cost == first.bound:
        return first.cost
    with within(_SECONDS_FOR_A_PROOF):
        best = Search(mission).run().cost
    return first.cost if best is None else min(first.cost, best)
