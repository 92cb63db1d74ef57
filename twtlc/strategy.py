"""The quickest sound route to a proof: relax, check, fall back.

A relaxed model is small and its optimum bounds every plan's cost. If the checker accepts its
solution at that cost, the plan is optimal. If not, the exact model is solved, starting from the
best plan and the best bound so far.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count
from math import inf

from msgspec import structs

from twtlc.checker.plans import observe
from twtlc.checker.words import Judge
from twtlc.encodings import pinned, routing
from twtlc.encodings.pinned import Fork, Guess
from twtlc.encodings.shapes import Outline, UnsuitedError, outline
from twtlc.errors import FaultError, Interrupted, LimitError, OutOfTimeError, warn
from twtlc.ir.automaton import Automata
from twtlc.ir.base import exact
from twtlc.ir.model import Model, Solution
from twtlc.ir.plan import Plan, Stats
from twtlc.ir.rules import LateRule
from twtlc.limits import seconds_left, tick, within
from twtlc.passes.decode import drafts, finished, reaches, routes
from twtlc.passes.emit import stamped
from twtlc.passes.polish import Draft, Drafts
from twtlc.passes.solve import Settings, solve
from twtlc.pipeline import Pipeline, Source, mission_of

_MOST_CASES = 80
_MANY_PLACES = 150
_HEURISTIC_SECONDS = 30


class Search:
    """The best plan and the best bound for one mission. `budget` caps the revision cost."""

    def __init__(
        self, source: Source, settings: Settings, pipeline: Pipeline, budget: Fraction | None = None
    ) -> None:
        self._source, self._settings, self._pipeline = source, settings, pipeline
        self._mission, self._budget = mission_of(source), budget
        self._edited = isinstance(source, Automata) and source.edited
        self._maker = Drafts(Judge(self._mission))
        self._best: Draft | None = None
        self._bound = 0.0
        self._stats = Stats()
        self.found: tuple[Model, Solution] | None = None
        """The model and the solution that gave the best plan."""
        self.proof: tuple[Model, Solution] | None = None
        """Those that gave the best bound."""
        self.stamps = False
        """Whether to stamp each model, as one that will be saved must be."""

    def run(self, encoding: str | None = None) -> Plan:
        """Search until there is a proof or time runs out. Ctrl-C raises `Interrupted`."""
        try:
            self._search(encoding)
            return self._answer()
        except KeyboardInterrupt:
            with within(0):
                raise Interrupted(self._answer()) from None

    def has_plan(self) -> bool:
        """Whether there is a plan at all. Raises if time runs out before that is known."""
        self._settings = replace(self._settings, gap=1.0)
        self._search(None)
        if not self._settled():
            raise OutOfTimeError
        return self._best is not None

    def _search(self, encoding: str | None) -> None:
        with suppress(OutOfTimeError):
            if encoding is None and not self._edited:
                with suppress(LimitError):  # The exact model will say so, if it is too large too.
                    self._relax()
            if not self._settled():
                self._prove(encoding)

    def _prove(self, encoding: str | None) -> None:
        try:
            model = self._pipeline.emit(self._source, encoding)
        except LimitError as error:
            if self._best is None:
                raise
            cause = error.diagnostics[0]
            warn(replace(cause, message=f"the plan is not proven best: {cause.message}"))
        else:
            self._attempt(model)

    def _relax(self) -> None:
        with self._pipeline.timing("emit"):
            shape = outline(self._mission)
        labels = self._mission.labels
        if sum(len(shape.atlas.places(x, shape.atlas.horizon)) for x in labels) > _MANY_PLACES:
            # Models grow with the square of this. Any plan's cost rules most of the places out.
            with self._pipeline.timing("emit"):
                few = outline(self._mission)._replace(cautious=True)
                few.atlas.shortlist(labels)
            self._by_shape(few)
            if self._settled():
                return
            if self._best:
                with self._pipeline.timing("emit"):
                    shape.atlas.afford(self._best.cost)
        self._by_shape(shape)
        if not self._settled():
            with self._pipeline.timing("emit"):
                cautious = outline(self._mission, cautious=True)
            if cautious.atlas.opens != shape.atlas.opens:
                self._by_shape(cautious)

    def _by_shape(self, shape: Outline) -> None:
        # Lateness is a number to `routing`, where `pinned` would have to branch on it.
        late = any(isinstance(rule, LateRule) for rule in self._mission.rules)
        known = self._best
        for route in (self._route, self._pin) if late else (self._pin, self._route):
            if not (self._settled() or (shape.cautious and self._best is not known)):
                with suppress(UnsuitedError):
                    route(shape)

    def _pin(self, shape: Outline) -> None:
        """Branch and bound on the forks at which a pinned solution turns out to be no plan."""
        # Each open case is its bound, a tie-break for the newest, and its fixed branches.
        cases: list[tuple[float, int, dict[Fork, int]]] = [(0.0, 0, {})]
        stuck, order = inf, count(-1, -1)
        for _ in range(_MOST_CASES):
            fixed = heappop(cases)[2]
            others = min(stuck, cases[0][0] if cases else inf)
            bound, suspects = self._try_case(shape, fixed, others)
            if self._settled():
                return
            if suspects and not reaches(self._cost(), bound):
                # A guess at all the forks at once often gives the plan that ends the search.
                if len(suspects) > 1:
                    self._try_case(shape, fixed | {s.fork: s.branch for s in suspects}, 0.0)
                fork = suspects[0]
                for branch in sorted(range(fork.branches), key=lambda each: each == fork.branch):
                    heappush(cases, (bound, next(order), fixed | {fork.fork: branch}))
            else:
                stuck = min(stuck, bound)
            if self._settled() or not cases or cases[0][0] > stuck:
                return

    def _try_case(
        self, shape: Outline, fixed: dict[Fork, int], others: float
    ) -> tuple[float, list[Guess]]:
        with self._pipeline.timing("emit"):
            model, guesses = pinned.encode(shape, fixed)
        solution = self._attempt(model, 0.0 if shape.cautious else others)
        if not solution.proven:
            tick()
        if solution.values is None or self._settled():
            return solution.bound, []
        robots = routes(model.decoder, solution.values, self._mission)
        word = observe(self._maker.letters, robots, model.decoder.horizon)
        made = [guess for guess in guesses if guess.variable in solution.values]
        return solution.bound, pinned.suspects(made, word)

    def _route(self, shape: Outline) -> None:
        """Find a good plan with one call per hold, then bound it with one per step."""
        with suppress(OutOfTimeError), within(min(seconds_left() * 0.6, _HEURISTIC_SECONDS)):
            self._attempt(self._build(lambda: routing.encode(shape, whole=True)), others=0.0)
        if not self._settled() and not shape.cautious:
            self._attempt(self._build(lambda: routing.encode(shape)))

    def _build(self, encode: Callable[[], Model]) -> Model:
        with self._pipeline.timing("emit"):
            return encode()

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
        if decoder.subject is not self._maker.judge.subject:  # Edited automata, or no rules.
            self._maker = Drafts(Judge(decoder.subject))
        bound = min(solution.bound, others)
        if self.proof is None or bound > self._bound:
            self._bound, self.proof = bound, (model, solution)
            self._stats = Stats(len(program.names), len(program.rows), route=decoder.encoding)
        if solution.values is None or solution.objective is None:
            return
        with self._pipeline.timing("decode"):
            for draft in drafts(decoder, solution.values, self._maker):
                affordable = self._budget is None or exact(draft.revision_cost) <= self._budget
                if affordable and draft.cost < self._cost():
                    self._best, self.found = draft, (model, solution)
                if reaches(self._cost(), solution.objective):
                    return
        if decoder.exact:
            raise FaultError(f"a solution of the {decoder.encoding} model failed its check")

    def _answer(self) -> Plan:
        if self._best is None:
            plan = Plan("infeasible" if self._bound == inf else "unknown")
        else:
            with self._pipeline.timing("decode"):
                plan = finished(self._maker.polished(self._best), self._bound, self._maker)
        seconds = {name: round(spent, 6) for name, spent in self._pipeline.seconds.items()}
        return structs.replace(plan, stats=structs.replace(self._stats, seconds=seconds))
