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

from twtlc.errors import InputError, warn
from twtlc.ir.automaton import Automata, Dfa, Guards, Product
from twtlc.ir.mission import Mission
from twtlc.ir.model import Model
from twtlc.ir.network import Network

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
        """The passes from `tasks` to `emit` that nothing has needed so far.

        A method may build automata by itself; but a model of its own is not that of `emit`.
        """
        used = self.used | {name for name in ("dfa", "product", "guards") if self.seconds[name]}
        return tuple(name for name in PASSES[1:-2] if name not in used)

    def tasks(self, mission: Mission) -> Network:
        """The task network."""
        self.used.add("tasks")
        if self.network is None or self.network.mission is not mission:
            with self.timing(None):
                from twtlc.passes.tasks import tasks
            with self.running("tasks"):
                self.network = tasks(mission)
        return self.network

    def dfa(self, source: Source, *, whole: bool = False) -> Dfa:
        """The formula's automata."""
        if isinstance(source, Mission):
            with self.timing(None):
                from twtlc.passes.dfa import dfa
            with self.running("dfa"):
                source = self.made["dfa"] = dfa(source, whole=whole)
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
        self.made["product"] = earlier = self.product(source, whole=whole, expand=expand)
        with self.timing(None):
            from twtlc.passes.guards import guards
        with self.running("guards"):
            self.made["guards"] = made = guards(earlier)
        return made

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
