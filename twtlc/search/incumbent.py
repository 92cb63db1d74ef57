"""The best plan and the best bound so far. It is all that the methods share."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from math import inf

from msgspec.structs import replace

from twtlc.checker.words import Judge
from twtlc.graphs.fleet import Fleet
from twtlc.ir.automaton import Automata, Guards
from twtlc.ir.base import exact
from twtlc.ir.model import Model, Solution
from twtlc.ir.plan import Plan, Stats
from twtlc.ir.routes import Robot
from twtlc.limits import overtime
from twtlc.passes.decode import finished, reaches
from twtlc.passes.decode.evaluator import Candidate, Evaluator
from twtlc.pipeline import Pipeline, Source, mission_of
from twtlc.search.seal import seal
from twtlc.solvers.settings import Settings


class Incumbent:
    """What is known about one mission. `budget` caps the revision cost."""

    def __init__(
        self,
        source: Source,
        settings: Settings,
        pipeline: Pipeline,
        budget: Fraction | None = None,
        encoding: str | None = None,
    ) -> None:
        self.source, self.settings, self.pipeline = source, settings, pipeline
        self.mission, self.budget, self.encoding = mission_of(source), budget, encoding
        self.edited = isinstance(source, Automata) and source.edited
        self.best: Candidate | None = None
        self.colliding: list[Candidate] = []
        """Plans that would have been the best but for a capacity, in the order offered."""
        self.bound = 0.0
        """No plan costs less. Infinite once it is proved that there is none."""
        self.news = 0
        """How many plans have been kept, as `best` or as `colliding`."""
        self.stats: Stats | None = None
        self.found: tuple[Model, Solution] | None = None
        """The model and the solution that gave the best plan, if it came from SCIP."""
        self.proof: tuple[Model, Solution] | None = None
        """Those that gave the best bound."""
        self.stamps = False
        """Whether to stamp each model, as one that will be saved must be."""
        self._shown = inf, 0.0

    @cached_property
    def fleet(self) -> Fleet:
        """The world and the team as arrays."""
        return Fleet(self.mission)

    @cached_property
    def guards(self) -> Guards:
        """The output of the dfa, product and guards passes."""
        return self.pipeline.guards(self.source)

    @cached_property
    def evaluator(self) -> Evaluator:
        """What judges the plans that are offered."""
        return Evaluator(Judge(self.guards if self.edited else self.mission), self.budget)

    @property
    def cost(self) -> float:
        """The cost of the best plan; infinite if there is none."""
        return self.best.cost if self.best else inf

    @property
    def lenient_cost(self) -> float:
        """That of the best plan, colliding or not. No bound that ignores collisions passes it."""
        return min([self.cost, *(plan.cost for plan in self.colliding)])

    @property
    def settled(self) -> bool:
        """Whether the gap is closed, as far as the user asked."""
        if self.best is None:
            return self.bound == inf
        return reaches(self.cost * (1 - self.settings.gap), self.bound)

    def offer(self, robots: Sequence[Robot], last: int) -> Candidate | None:
        """Check routes, and keep them if they are the best. None unless the mission finishes on
        them by step `last`.
        """
        with self.pipeline.timing("decode"), overtime(1.0):
            candidate = self.evaluator.judged(robots, last)
        return candidate if candidate and self.keep(candidate) else None

    def keep(self, candidate: Candidate) -> bool:
        """Keep a checked plan if it is the best. False if it is over the budget."""
        if candidate.colliding:
            self.keep(candidate.colliding)
        if self.budget is not None and exact(candidate.revision_cost) > self.budget:
            return False
        if candidate.cost < self.cost:
            self.news += 1
            if candidate.collides:
                self.colliding.append(candidate)
            else:
                self.best, self.found = candidate, None
                self.show()
        return True

    def prove(self, bound: float, stats: Stats) -> bool:
        """Take a lower bound on the cost of every plan that is cheaper than the best so far.

        `stats` names the method. True if the bound is the best so far.
        """
        bound = min(bound, self.cost)
        if self.stats and bound <= self.bound:
            return False
        self.bound, self.stats, self.proof = max(bound, 0.0), stats, None
        self.show()
        return True

    def show(self, cost: float = inf, bound: float = 0.0) -> None:
        """Report progress, with a cost or a bound that a solver has reached but not handed in."""
        if self.settings.progress:
            cost = min(cost, self.cost, self._shown[0])
            self._shown = cost, min(max(bound, self.bound, self._shown[1]), cost)
            self.settings.progress(*self._shown)

    def answer(self) -> Plan:
        """The best plan, made prompt and checked once more, with its bound."""
        if self.best is None:
            plan = Plan("infeasible" if self.bound == inf else "unknown")
        else:
            with self.pipeline.timing("decode"):
                plan = finished(self.evaluator.polished(self.best), self.bound, self.evaluator)
            if plan.bound and not self.edited and self.budget is None:
                plan = replace(plan, seal=seal(self.mission, plan.bound))
        seconds = {name: round(spent, 6) for name, spent in self.pipeline.seconds.items()}
        return replace(plan, stats=replace(self.stats or Stats(), seconds=seconds))
