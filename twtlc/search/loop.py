"""Shares out the time among the methods, until the incumbent is settled."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from importlib import import_module

from twtlc.errors import InputError, Interrupted, LimitError, OutOfTimeError, warn
from twtlc.ir.plan import Plan
from twtlc.limits import tick, within
from twtlc.pipeline import Pipeline, Source, mission_of
from twtlc.search.incumbent import Incumbent
from twtlc.search.methods import IDLE, METHODS, Method, Turns
from twtlc.solvers.settings import Settings


@dataclass
class _Runner:
    """A method under way. `due` is the effort that it will have had after its next turn."""

    name: str
    turns: Turns | None = None
    due: float = 0.0
    asleep_at: int = -1


class Search:
    """One search, by some `methods`. An `encoding` means `exact` alone."""

    def __init__(
        self,
        source: Source,
        settings: Settings | None = None,
        pipeline: Pipeline | None = None,
        *,
        budget: Fraction | None = None,
        encoding: str | None = None,
        methods: Collection[Method] = METHODS,
    ) -> None:
        mission_of(source).need_world()
        if encoding and all(method.name != "exact" for method in methods):
            raise InputError("an encoding is for the method `exact`, which was not chosen")
        self.incumbent = Incumbent(
            source, settings or Settings(), pipeline or Pipeline(), budget, encoding
        )
        self._runners = [
            _Runner(method.name, due=method.delay)
            for method in methods
            if not (method.reads_formula and self.incumbent.edited)
            if not encoding or method.name == "exact"
        ]
        self._names = ", ".join(method.name for method in methods)
        self._refusal: LimitError | None = None

    def run(self) -> Plan:
        """Search until there is a proof or time runs out. Ctrl-C raises `Interrupted`."""
        try:
            self._search()
            return self.incumbent.answer()
        except KeyboardInterrupt:
            with within(0):
                raise Interrupted(self.incumbent.answer()) from None

    def has_plan(self) -> bool:
        """Whether there is a plan at all. Raises if time runs out before that is known."""
        self.incumbent.settings = replace(self.incumbent.settings, gap=1.0)
        self._search()
        if not self.incumbent.settled:
            raise OutOfTimeError
        return self.incumbent.best is not None

    def _search(self) -> None:
        incumbent = self.incumbent
        with suppress(OutOfTimeError), incumbent.pipeline.timing("solve"):
            while not incumbent.settled:
                if not (awake := [r for r in self._runners if r.asleep_at < incumbent.news]):
                    self._give_up()
                    return
                tick()
                self._turn(min(awake, key=lambda runner: runner.due))

    def _turn(self, runner: _Runner) -> None:
        try:
            if runner.turns is None:
                with self.incumbent.pipeline.timing(None):
                    runner.turns = import_module(f"twtlc.search.{runner.name}").run(self.incumbent)
            effort = next(runner.turns)
        except StopIteration:
            self._runners.remove(runner)
        except LimitError as error:  # Another method may need nothing so large.
            self._runners.remove(runner)
            self._refusal = error
        else:
            if effort == IDLE:
                runner.asleep_at = self.incumbent.news
            else:
                runner.due += effort

    def _give_up(self) -> None:
        if self._refusal and self.incumbent.best is None:
            raise self._refusal
        if self.incumbent.best is None:
            warn(f"the methods chosen found no plan, nor that there is none: {self._names}")
        elif self._refusal:
            cause = self._refusal.diagnostics[0]
            warn(replace(cause, message=f"the plan is not proven best: {cause.message}"))
