"""From one plan that collides to plans that do not."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Generator, Iterator, Sequence, Set
from functools import cached_property
from itertools import groupby

import numpy as np
from msgspec.structs import replace

from twtlc.checker.reasons import Need
from twtlc.checker.words import Judge
from twtlc.engines.collisions.negotiation import Blame, Negotiation
from twtlc.engines.collisions.timing import Retiming
from twtlc.engines.collisions.traffic import Traffic
from twtlc.engines.incumbent import Incumbent
from twtlc.engines.occupancy import kept
from twtlc.engines.turns import Turns
from twtlc.graphs.steps import Floor
from twtlc.ir.formula import Literal
from twtlc.plans.answer import reaches
from twtlc.plans.evaluator import Candidate, Evaluator

_MARGINS = 2, 0, 6, 3, 14, 1, 30
"""For each round, the steps between two robots' turns on one place."""
_HURRIED = 64
"""A larger team is sure to need more time than a plan that ignores collisions gives it."""
_MOST_FAULTS = 20
_MOST_ARCS = 5_000_000
"""Robots times steps."""


class Repairs:
    """What the repairs of one mission share."""

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent = incumbent
        self.blame, self.random = Blame(), np.random.default_rng(0)

    @cached_property
    def floor(self) -> Floor:
        """The places and links, and each robot's arcs."""
        return Floor(self.incumbent.fleet)

    @cached_property
    def lenient(self) -> Evaluator:
        """What judges routes as if there were no capacities."""
        mission = self.incumbent.question.mission
        world = replace(mission.need_world(), capacity=None, capacities={})
        return Evaluator(Judge(replace(mission, world=world)), self.incumbent.budget)

    def mend(self, plan: Candidate) -> Turns:
        """Repair a plan with an effort that suits its size: a small one is soon left to `exact`."""
        fleet = self.incumbent.fleet
        robots, steps = len(fleet.starts), plan.finish - fleet.now
        if steps <= 0:
            return
        prompt = self.lenient.polished(plan._replace(collides=False, colliding=None))
        prompt = prompt if prompt.finish > fleet.now else plan
        if robots * (prompt.finish - fleet.now) > _MOST_ARCS:
            return
        base = _Repair(self, prompt)
        timing, ways = Retiming(self.lenient, prompt, base.traffic), list[Turns]()
        if (fleet.now or robots <= _HURRIED) and steps <= 3 * (prompt.finish - fleet.now) + 50:
            ways.append(_Repair(self, plan).work(0, plan.cost))
        rounds = self._rounds(base, timing)
        if not fleet.mission.has_jobs:
            ways += [rounds]
        elif timing.queues():  # Such robots must take turns, which easing is slow to find.
            ways += [rounds, self._ease_either(plan, prompt)]
        else:
            ways += [self._ease_either(plan, prompt), rounds]
        for way in ways:
            left = 0.1 + robots * fleet.size * steps / 5_000
            for effort in way:
                yield effort
                if (left := left - effort) < 0:
                    break

    def _ease_either(self, plan: Candidate, prompt: Candidate) -> Turns:
        """Ease a plan as it is timed, and its prompt form if that brings nothing."""
        before = self.incumbent.cost
        yield from self._ease(plan)
        if self.incumbent.cost == before and prompt.robots != plan.robots:
            yield from self._ease(prompt)

    def _ease(self, plan: Candidate) -> Turns:
        """Put off only the robots that stay in each other's way. A robot on a long round of jobs
        has little time to spare, and may have none left where it is needed if that is shared out.
        """
        least, robots = plan.cost, len(self.incumbent.fleet.starts)
        for _ in range(4 + robots):
            yield from (repair := _Repair(self, plan)).work(4 + robots, least)
            traffic = repair.traffic
            clashes = repair.clashes()
            if not clashes or not (routed := self.lenient.judged(traffic.robots(), plan.finish)):
                return
            timing = Retiming(self.lenient, routed, traffic)
            yield from timing.give_way(int(self.random.integers(2, 5)), clashes)
            if timing.plan is routed:
                return
            plan = timing.plan

    def _rounds(self, base: "_Repair", timing: Retiming) -> Turns:
        """Try a prompt plan with ever more time before each event."""
        incumbent, prompt, current = self.incumbent, base.plan, base
        robots = len(incumbent.fleet.starts)
        legs = max(Counter(gap.crew for gap in timing.gaps).values())
        usual = 8 + (base.traffic.length + robots) // legs
        for round, margin in enumerate(_MARGINS):
            slack, patience = usual << min(round, 2), (4 + 3 * robots) << round
            if round < 3 or timing.rivals:
                timing = Retiming(self.lenient, prompt, base.traffic)
                yield from timing.stagger(margin)
                yield from timing.stretch(slack, margin, free=True)
                if timing.plan.robots != current.plan.robots:
                    current = _Repair(self, timing.plan)
            yield from current.work(patience, prompt.cost)
            if incumbent.fleet.clock_cost or incumbent.question.mission.rules:
                # Time that has to be paid for is taken a little at a time, once there is a plan.
                steps, loose = 1 + round * round if incumbent.best else slack, current.plan
                paid = Retiming(self.lenient, loose, _Repair(self, loose).traffic)
                yield from paid.stretch(steps, margin, free=False)
                if (price := (paid.plan.cost - loose.cost) / steps / len(paid.gaps)) > 0:
                    yield from _Repair(self, paid.plan).work(patience, prompt.cost + price)


class _Repair:
    """The work on a plan with its events at fixed steps."""

    def __init__(self, shared: Repairs, plan: Candidate) -> None:
        self._shared, self.plan = shared, plan
        self._word = shared.lenient.word(plan.robots, plan.finish)
        self._needs = shared.lenient.witness(plan)
        self._faults: list[Literal] = []
        self._restart()

    def _restart(self) -> None:
        shared, plan, fleet = self._shared, self.plan, self._shared.incumbent.fleet
        quotas = kept(fleet, self._needs, plan.robots, self._word)
        self.traffic = Traffic(shared.floor, plan.robots, quotas, plan.finish - fleet.now)
        self._fixed, self._offered = plan.cost - self.traffic.costs.sum(), np.inf
        self._talks: Negotiation | None = None

    def work(self, patience: int, least: float) -> Turns:
        """Go on until `patience` tries have brought nothing, or a plan costs as little as `least`.
        With no patience, make no detour.
        """
        shared, stale = self._shared, 0
        while len(self._faults) < _MOST_FAULTS and not reaches(shared.incumbent.cost, least):
            if self._talks is None:
                self._talks = Negotiation(self.traffic, shared.blame, shared.random)
                yield from self._paced(self._talks, self._talks.begin())
            talks = self._talks
            yield from self._paced(talks, talks.separate(2 * patience))
            cost = self._fixed + float(self.traffic.costs.sum())
            if talks.free and not reaches(self._offered, cost):
                self._offered, stale = cost, 0
                self._offer(cost)
            elif not talks.free or stale >= patience or reaches(cost, self.plan.cost):
                return
            else:
                stale += 1
                yield from self._paced(talks, talks.improve())

    def clashes(self) -> list[list[tuple[int, int]]]:
        """The robots of each collision in a random order, each with the step before it."""
        traffic, groups = self.traffic, defaultdict(list)
        found = traffic.collisions()
        for n in self._shared.random.permutation(len(found.robot)).tolist():
            member, step = traffic.members[found.robot[n]], traffic.fleet.now + int(found.step[n])
            groups[int(found.number[n])].append((member, step))
        return list(groups.values())

    @staticmethod
    def _paced(talks: Negotiation, steps: Iterator[None]) -> Generator[float, None, None]:
        before = talks.router.effort
        for _ in steps:
            if talks.router.effort > before + 0.02:
                yield talks.router.effort - before
                before = talks.router.effort
        if talks.router.effort > before:
            yield talks.router.effort - before

    def _offer(self, cost: float) -> None:
        incumbent, plan = self._shared.incumbent, self.plan
        timely = incumbent.fleet.clock_cost or plan.revision_cost
        if reaches(incumbent.cost, cost) and not timely:
            return
        found = incumbent.offer(robots := self.traffic.robots(), plan.finish)
        if found and timely and not incumbent.settled:
            incumbent.keep(incumbent.evaluator.polished(found))
        if found is None or not reaches(found.cost, cost + 1e-9 * abs(cost)):
            self._learn(self._shared.lenient.word(robots, plan.finish))

    def _learn(self, word: Sequence[Set[str]]) -> None:
        """The routes met all the needs and yet failed, as when a part finished too soon. Find a
        stretch in which their word must not differ from the plan's, and start again.
        """
        changes = sorted(_changes(self._word, word))

        def fails(count: int) -> bool:
            mixed = [set(letter) for letter in self._word]
            for steps, name in changes[:count]:
                for step in steps:
                    mixed[step] ^= {name}
            reading = self._shared.lenient.judge.read(mixed)
            return reading is None or reading.revision_cost > self.plan.revision_cost

        if not changes:
            return
        steps, name = changes[bisect_left(range(1, len(changes)), True, key=fails)]
        first, last = steps[0], steps[-1]
        literal = Literal(name, name in self._word[first])
        if literal in self._faults:
            while first and (name in self._word[first - 1]) == literal.positive:
                first -= 1
            while last + 1 < len(word) and (name in self._word[last + 1]) == literal.positive:
                last += 1
        self._faults.append(literal)
        self._needs.append(
            Need(self._shared.incumbent.question.mission.condition(literal), first, last)
        )
        self._restart()


def _changes(old: Sequence[Set[str]], new: Sequence[Set[str]]) -> Iterator[tuple[list[int], str]]:
    """Each run of steps in which a proposition differs in one way."""
    for name in {name for a, b in zip(old, new, strict=True) for name in a ^ b}:
        signs = [(name in a) - (name in b) for a, b in zip(old, new, strict=True)]
        for sign, steps in groupby(range(len(old)), signs.__getitem__):
            if sign:
                yield list(steps), name
