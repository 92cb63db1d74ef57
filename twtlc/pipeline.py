"""The passes in order. Each takes a mission or any earlier artifact.

A pass is imported when it runs, so that no command pays for the libraries of later ones.
"""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeAlias

from msgspec.structs import replace

from twtlc.errors import InputError, LimitError, warn
from twtlc.ir.automaton import Automata, Dfa, Guards, Product
from twtlc.ir.formula import TRUE, Formula
from twtlc.ir.mission import Mission
from twtlc.ir.model import Model
from twtlc.ir.network import Network
from twtlc.limits import current

log = logging.getLogger(__name__)

Source: TypeAlias = Mission | Automata
PASSES = ("parse", "tasks", "dfa", "product", "guards", "emit", "solve", "decode")


@dataclass
class Pipeline:
    """Runs passes, and keeps what each made and how long it took."""

    seconds: dict[str, float] = field(default_factory=lambda: dict.fromkeys(PASSES, 0.0))
    made: dict[str, Automata] = field(default_factory=dict)
    network: Network | None = None
    used: set[str] = field(default_factory=set)
    """The passes whose results have been asked for, be they made now or read from a file."""
    _nested: float = 0.0

    @contextmanager
    def timing(self, name: str | None) -> Iterator[None]:
        """Count a block's time towards a pass, or none. Blocks within it count on their own."""
        start, before = time.perf_counter(), self._nested
        try:
            yield
        finally:
            whole = time.perf_counter() - start
            if name:
                self.seconds[name] += whole - (self._nested - before)
            self._nested = before + whole

    @contextmanager
    def running(self, name: str) -> Iterator[None]:
        """Time and log a block that is the whole of a pass."""
        self.used.add(name)
        before = self.seconds[name]
        with self.timing(name):
            yield
        log.info("pass %s took %.3f s", name, self.seconds[name] - before)

    def unused(self) -> tuple[str, ...]:
        """The passes from `tasks` to `emit` that nothing has needed so far."""
        return tuple(name for name in PASSES[1:-2] if name not in self.used)

    def tasks(self, mission: Mission) -> Network:
        """The task network."""
        self.used.add("tasks")
        if self.network is None or self.network.mission is not mission:
            with self.timing(None):
                from twtlc.passes.tasks import tasks
            with self.running("tasks"):
                self.network = tasks(mission)
        return self.network

    def dfa(self, source: Source, *, whole: bool = False, possible: Formula = TRUE) -> Dfa:
        """The formula's automata, for the letters that are `possible`."""
        if isinstance(source, Mission):
            with self.timing(None):
                from twtlc.passes.dfa import dfa
            with self.running("dfa"):
                source = self.made["dfa"] = dfa(source, whole=whole, possible=possible)
        if not isinstance(source, Dfa):
            raise _too_late(source, "dfa")
        return source

    def product(self, source: Source, *, whole: bool = False, expand: bool = False) -> Product:
        """The automata with the edit machines."""
        if isinstance(source, Guards):
            raise _too_late(source, "product")
        if isinstance(source, Product) and not (whole or expand):
            return source
        earlier = source if isinstance(source, Product) else self.dfa(source)
        with self.timing(None):
            from twtlc.passes.product import product
        with self.running("product"):
            self.made["product"] = made = product(earlier, whole=whole, expand=expand)
        return made

    def guards(self, source: Source, *, whole: bool = False, expand: bool = False) -> Guards:
        """The product with simplified guards."""
        self.used |= {"dfa", "product", "guards"}
        if isinstance(source, Guards) and not (whole or expand):
            return source
        if isinstance(source, Mission) and source.world and source.team and not (whole or expand):
            source = self._dfa_for_the_team(source)
        self.made["product"] = earlier = self.product(source, whole=whole, expand=expand)
        with self.timing(None):
            from twtlc.passes.guards import guards
        with self.running("guards"):
            self.made["guards"] = made = guards(earlier)
        return made

    def _dfa_for_the_team(self, mission: Mission) -> Dfa:
        """The guards pass removes the edges that the team cannot take. Where the automata would be
        large, those edges are never built, and nor are the states behind them.
        """
        with self.timing(None):
            from twtlc.passes.dfa.size import MANY_STATES, estimated_states
            from twtlc.passes.guards.alphabet import exclusions
        if estimated_states(mission) < MANY_STATES:
            try:
                return self.dfa(mission)
            except LimitError:  # The estimate may have been far too low.
                if current().states <= 3 * MANY_STATES or not exclusions(mission):
                    raise
        return self.dfa(mission, possible=exclusions(mission) or TRUE)

    def emit(self, source: Source, encoding: str | None = None) -> Model:
        """An exact model."""
        mission_of(source).need_world()
        if encoding == "direct":
            source = without_rules(source)
        else:
            expand = encoding == "milpe" and not isinstance(source, Guards)
            source = self.guards(source, expand=expand)
        with self.timing(None):
            from twtlc.passes.emit import emit
        with self.running("emit"):
            return emit(source, encoding).stamped()


def mission_of(source: Source) -> Mission:
    """The mission that an artifact came from."""
    return source if isinstance(source, Mission) else source.mission


def without_rules(source: Source) -> Mission:
    """The mission that the direct encoding answers."""
    if isinstance(source, Automata) and source.edited:
        raise InputError("the direct encoding reads the formula, so it would ignore your edits")
    mission = mission_of(source)
    for machine in mission.machines:
        if not machine.is_optional():
            message = "the direct encoding has no edit machines, and every plan must run this one"
            raise InputError(mission.at(machine.span, message, "use another encoding"))
    if mission.rules:
        warn(mission.at(mission.rules[0].span, "the direct encoding ignores every rule"))
    return replace(mission, rules=()) if mission.rules else mission


def _too_late(source: Automata, name: str) -> InputError:
    kind = type(source).__name__.lower()
    return InputError(f"a {kind} artifact comes after the {name} pass; give an earlier one")
