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
from twtlc.encodings.letters import can_hold, crediting_edits, is_memoryless
from twtlc.encodings.patterns import Pattern, chain_of, kept_out, pattern, patterns
from twtlc.encodings.pinned import Branching, Chain
from twtlc.encodings.roadmap import Roadmap
from twtlc.graphs.fleet import Fleet
from twtlc.graphs.travel import Route
from twtlc.ir.formula import And, Formula, Literal, Not, Window, literals_in
from twtlc.ir.mission import Mission
from twtlc.ir.model import Model
from twtlc.ir.rules import LateRule
from twtlc.limits import tick


def encode(mission: Mission) -> Model | None:
    """The pinned model, if its solutions are all plans."""
    if (formula := chain_of(mission)) is None or not _loses_only_timing(mission):
        return None
    fleet = Fleet(mission)
    roadmap = Roadmap(fleet, mission.propositions, mission.horizon())
    if opens := kept_out(roadmap):
        roadmap = Roadmap(fleet, mission.propositions, mission.horizon(), opens)
    chain = Chain(roadmap, formula, {})
    conditions = [condition for cases in chain.demands.values() for condition, _ in cases]
    conditions += [edit.when for machine in mission.machines for edit in machine.edits]
    if chain.drops_while or not all(x.positive for c in conditions for x in literals_in(c)):
        return None
    followed = [each for each in chain.branchings if chain.is_followed(each.fork)]
    if any(each.padded for each in followed):
        return None
    model = chain.close(bounding=True)
    words = _Words(roadmap, chain)
    beside = [each for each in mission.flatten(mission.formula, And) if each is not formula]
    if any(map(words.can_finish_early, followed)) or not all(map(words.satisfy, beside)):
        return None
    return Model(model.program, replace(model.decoder, exact=True, wait="start"))


def _loses_only_timing(mission: Mission) -> bool:
    """Whether the mission has none of the other things that the pinned model relaxes."""
    crowded = len(mission.starts) > 1 and mission.need_world().has_capacities()
    if crowded or mission.past or mission.clock_cost:
        return False
    late = any(isinstance(rule, LateRule) for rule in mission.rules)
    return not late and all(map(is_memoryless, mission.machines))


class _Words:
    """The credited words of all the model's solutions, or more."""

    def __init__(self, roadmap: Roadmap, chain: Chain) -> None:
        self._roadmap, self._mission, self._edited = roadmap, roadmap.fleet.mission, chain.demands
        self._credited = crediting_edits(self._mission.machines)
        self._since: dict[tuple[int, int], int] = {}
        self._crossed: dict[tuple[int, int], set[int]] = defaultdict(set)
        self._possible = cache(self._can_be_credited)
        for squad, flow in enumerate(chain.team.flows):
            self._trace(squad, flow)

    def _trace(self, squad: int, flow: Flow) -> None:
        fleet, read = self._roadmap.fleet, set(self._roadmap.places())
        pace = self._mission.robots[self._roadmap.squads[squad].members[0]].time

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

    def _can_be_credited(self, step: int, literal: Literal) -> bool:
        if not literal.positive or (step in self._edited and literal in self._credited):
            return True
        return all(
            any(
                self._since.get(spot, inf) <= step or step in self._crossed[spot]
                for spot in self._roadmap.spots(crowd, step)
            )
            for crowd, _ in self._roadmap.demands(literal.label)
        )

    def _can_succeed(self, each: Pattern, starts: Iterable[int]) -> bool:
        return any(
            all(can_hold(c, partial(self._possible, step)) for c, step in each.steps(start))
            for start in starts
        )

    def can_finish_early(self, branching: Branching) -> bool:
        """Whether an attempt at a window can succeed before the one that is pinned."""
        return branching.attempts is not None and self._can_succeed(*branching.attempts)

    def satisfy(self, formula: Formula) -> bool:
        """True only if a formula that starts at step 0 finishes on every one of the words."""
        mission, negated = self._mission, isinstance(formula, Not)
        body = mission.resolve(formula.body) if isinstance(formula, Not) else formula
        window = body if isinstance(body, Window) else Window(body, 0, mission.horizon(body))
        if negated and (found := patterns(mission, window.body)):
            last = window.closes + 1
            return not any(
                self._can_succeed(each, range(window.opens, last - each.length + 1))
                for each in found
            )
        each = None if negated else pattern(mission, window.body)
        if each is None or window.opens + each.length > window.closes + 1:
            return False
        steps = each.steps(window.opens)
        return not any(can_hold(Not(c), partial(self._possible, step)) for c, step in steps)
