"""The best plan and the best bound that the models solved so far have given."""

from dataclasses import replace
from fractions import Fraction
from math import inf

from msgspec import structs

from twtlc.checker.words import Judge
from twtlc.errors import FaultError
from twtlc.ir.base import exact
from twtlc.ir.model import Model, Solution
from twtlc.ir.plan import Plan, Stats
from twtlc.passes.decode import candidates, finished, reaches
from twtlc.passes.decode.polish import Candidate, Evaluator
from twtlc.passes.emit import stamped
from twtlc.pipeline import Pipeline, Source, mission_of
from twtlc.solvers.scip import Settings, solve


class Incumbent:
    """What is known about one mission. `budget` caps the revision cost."""

    def __init__(
        self, source: Source, settings: Settings, pipeline: Pipeline, budget: Fraction | None = None
    ) -> None:
        self._source, self._settings, self._pipeline = source, settings, pipeline
        self._mission, self._budget = mission_of(source), budget
        self._evaluator = Evaluator(Judge(self._mission))
        self._best: Candidate | None = None
        self._bound = 0.0
        self._stats = Stats()
        self.found: tuple[Model, Solution] | None = None
        """The model and the solution that gave the best plan."""
        self.proof: tuple[Model, Solution] | None = None
        """Those that gave the best bound."""
        self.stamps = False
        """Whether to stamp each model, as one that will be saved must be."""

    def _cost(self) -> float:
        return self._best.cost if self._best else inf

    def _settled(self) -> bool:
        if self._best is None:
            return self._bound == inf
        return reaches(self._cost() * (1 - self._settings.gap), self._bound)

    def _attempt(self, model: Model, others: float = inf) -> Solution:
        """Solve a model, and keep what it gives. `others` bounds the plans that it leaves out."""
        if self.stamps and not model.decoder.stamp:
            model = stamped(model)
        decoder, show = model.decoder, self._settings.progress
        if self._budget is not None:
            model.program.cap_revision(self._budget)

        def progress(cost: float, bound: float) -> None:
            if show:
                bound = max(self._bound, min(bound, others))
                is_plan = decoder.exact or not decoder.bounding
                show(min(self._cost(), cost if is_plan else inf), min(bound, self._cost()))

        settings = replace(
            self._settings,
            progress=show and progress,
            cutoff=self._cost(),
            floor=self._bound if decoder.exact else 0.0,
        )
        with self._pipeline.timing("solve"):
            solution = solve(model, settings)
        self._absorb(model, solution, others)
        if solution.interrupted:
            raise KeyboardInterrupt
        return solution

    def _absorb(self, model: Model, solution: Solution, others: float) -> None:
        """Take a solution's bound, and its plan if that passes the check."""
        decoder, program = model.decoder, model.program
        if decoder.subject is not self._evaluator.judge.subject:  # Edited automata, or no rules.
            self._evaluator = Evaluator(Judge(decoder.subject))
        bound = min(solution.bound, others)
        if self.proof is None or bound > self._bound:
            self._bound, self.proof = bound, (model, solution)
            self._stats = Stats(len(program.names), len(program.rows), route=decoder.encoding)
        if solution.values is None or solution.objective is None:
            return
        with self._pipeline.timing("decode"):
            for candidate in candidates(decoder, solution.values, self._evaluator):
                affordable = self._budget is None or exact(candidate.revision_cost) <= self._budget
                if affordable and candidate.cost < self._cost():
                    self._best, self.found = candidate, (model, solution)
                if reaches(self._cost(), solution.objective):
                    return
        if decoder.exact:
            raise FaultError(f"a solution of the {decoder.encoding} model failed its check")

    def _answer(self) -> Plan:
        if self._best is None:
            plan = Plan("infeasible" if self._bound == inf else "unknown")
        else:
            with self._pipeline.timing("decode"):
                plan = finished(self._evaluator.polished(self._best), self._bound, self._evaluator)
        seconds = {name: round(spent, 6) for name, spent in self._pipeline.seconds.items()}
        return structs.replace(plan, stats=structs.replace(self._stats, seconds=seconds))
