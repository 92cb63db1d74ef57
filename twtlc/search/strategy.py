"""The quickest sound route to a proof: relax, check, fall back.

A relaxed model is small and its optimum bounds every plan's cost. If the checker accepts its
solution at that cost, the plan is optimal. If not, the exact model is solved, starting from the
best plan and the best bound so far.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from heapq import heappop, heappush
from itertools import count
from math import inf

from twtlc.checker.plans import observe
from twtlc.errors import Interrupted, LimitError, OutOfTimeError, warn
from twtlc.ir.automaton import Automata
from twtlc.ir.model import Model
from twtlc.ir.plan import Plan
from twtlc.ir.rules import LateRule
from twtlc.limits import seconds_left, tick, within
from twtlc.passes.decode import reaches, routes
from twtlc.search.incumbent import Incumbent
from twtlc.search.patterns import Decomposition, UnsuitedError, decompose
from twtlc.search.pinned import model as pinned
from twtlc.search.pinned.model import Branching, Fork
from twtlc.search.routing import model as routing

_MOST_CASES = 80
_MANY_PLACES = 150
_HEURISTIC_SECONDS = 30


class Search(Incumbent):
    """Chooses which models to solve, and in what order."""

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
            edited = isinstance(self._source, Automata) and self._source.edited
            if encoding is None and not edited:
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
            parts = decompose(self._mission)
        labels = self._mission.labels
        if sum(len(parts.roadmap.places(x, parts.roadmap.horizon)) for x in labels) > _MANY_PLACES:
            # Models grow with the square of this. Any plan's cost rules most of the places out.
            with self._pipeline.timing("emit"):
                few = decompose(self._mission)._replace(cautious=True)
                few.roadmap.shortlist(labels)
            self._by_parts(few)
            if self._settled():
                return
            if self._best:
                with self._pipeline.timing("emit"):
                    parts.roadmap.afford(self._best.cost)
        self._by_parts(parts)
        if not self._settled():
            with self._pipeline.timing("emit"):
                cautious = decompose(self._mission, cautious=True)
            if cautious.roadmap.opens != parts.roadmap.opens:
                self._by_parts(cautious)

    def _by_parts(self, parts: Decomposition) -> None:
        # Lateness is a number to `routing`, where `pinned` would have to branch on it.
        late = any(isinstance(rule, LateRule) for rule in self._mission.rules)
        known = self._best
        for route in (self._route, self._pin) if late else (self._pin, self._route):
            if not (self._settled() or (parts.cautious and self._best is not known)):
                with suppress(UnsuitedError):
                    route(parts)

    def _pin(self, parts: Decomposition) -> None:
        """Branch and bound on the forks at which a pinned solution turns out to be no plan."""
        # Each open case is its bound, a tie-break for the newest, and its fixed branches.
        cases: list[tuple[float, int, dict[Fork, int]]] = [(0.0, 0, {})]
        stuck, order = inf, count(-1, -1)
        for _ in range(_MOST_CASES):
            fixed = heappop(cases)[2]
            others = min(stuck, cases[0][0] if cases else inf)
            bound, suspects = self._try_case(parts, fixed, others)
            if self._settled():
                return
            if suspects and not reaches(self._cost(), bound):
                # A guess at all the forks at once often gives the plan that ends the search.
                if len(suspects) > 1:
                    self._try_case(parts, fixed | {s.fork: s.branch for s in suspects}, 0.0)
                fork = suspects[0]
                for branch in sorted(range(fork.branches), key=lambda each: each == fork.branch):
                    heappush(cases, (bound, next(order), fixed | {fork.fork: branch}))
            else:
                stuck = min(stuck, bound)
            if self._settled() or not cases or cases[0][0] > stuck:
                return

    def _try_case(
        self, parts: Decomposition, fixed: dict[Fork, int], others: float
    ) -> tuple[float, list[Branching]]:
        with self._pipeline.timing("emit"):
            model, branchings = pinned.encode(parts, fixed)
        solution = self._attempt(model, 0.0 if parts.cautious else others)
        if not solution.proven:
            tick()
        if solution.values is None or self._settled():
            return solution.bound, []
        robots = routes(model.decoder, solution.values, self._mission)
        word = observe(self._evaluator.letters, robots, model.decoder.horizon)
        made = [branching for branching in branchings if branching.variable in solution.values]
        return solution.bound, pinned.suspects(made, word)

    def _route(self, parts: Decomposition) -> None:
        """Find a good plan with one call per hold, then bound it with one per step."""
        with suppress(OutOfTimeError), within(min(seconds_left() * 0.6, _HEURISTIC_SECONDS)):
            self._attempt(self._build(lambda: routing.encode(parts, whole=True)), others=0.0)
        if not self._settled() and not parts.cautious:
            self._attempt(self._build(lambda: routing.encode(parts)))

    def _build(self, encode: Callable[[], Model]) -> Model:
        with self._pipeline.timing("emit"):
            return encode()
