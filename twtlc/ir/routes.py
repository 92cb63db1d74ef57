"""What robots do, and what they have done."""

from collections.abc import Container

from msgspec import Struct, field

from twtlc.ir.base import Cost, Data, Natural, Verb


class Move(Struct, frozen=True, omit_defaults=True):
    """One edge taken. `depart` is the last step at `source` and `arrive` the first at `target`."""

    source: str = field(name="from")
    target: str = field(name="to")
    depart: int
    arrive: int
    cost: float | None = None


class Action(Struct, frozen=True):
    """A pick or a drop. The robot stands at `place` at every step from `start` to `end`."""

    action: Verb
    shipment: str
    place: str
    start: int
    end: int


class Robot(Struct, frozen=True, omit_defaults=True):
    """One robot's route. If it was `lost`, that is the last step at which it counts."""

    name: str
    start: str
    moves: tuple[Move, ...]
    kind: str | None = None
    lost: Natural | None = None
    actions: tuple[Action, ...] = ()

    def stays(self, finish: int, among: Container[str] | None = None) -> list[tuple[str, int, int]]:
        """Each place that it stands at up to `finish`, with its first and last step there."""
        finish = finish if self.lost is None else min(finish, self.lost)
        found, place, first = [], self.start, 0
        for move in self.moves:
            if move.depart >= finish:
                break
            if among is None or place in among:
                found.append((place, first, move.depart))
            place, first = move.target, move.arrive
        if first <= finish and (among is None or place in among):
            found.append((place, first, finish))
        return found


class Closing(Data, frozen=True):
    """From `step` on, no robot sets off toward `place`; or, with a `target`, from it to that."""

    step: Natural
    place: str
    target: str | None = None


class Gauge(Data, frozen=True):
    """A charge that was reported for a robot at a step. It replaces the one worked out so far."""

    robot: str
    step: Natural
    charge: Cost


class Addition(Data, frozen=True):
    """Statements that joined the mission at a step, as text that needs no other file."""

    step: Natural
    text: str


class Past(Data, frozen=True):
    """A run up to `step`, which a new plan keeps."""

    step: Natural
    robots: tuple[Robot, ...]
    """In the team's order, with the moves and actions that begin before `step`, at true cost."""
    closed: tuple[Closing, ...] = ()
    intended: tuple[Robot, ...] = ()
    """The whole routes that the robots were on, which a new plan should keep where it can."""
    charges: tuple[Gauge, ...] = ()
    added: tuple[Addition, ...] = ()
    """What has joined the mission, which holds it already."""

    def lost(self, step: int | None = None) -> set[str]:
        """The robots that count no more at `step`, or else after the past."""
        step = self.step + 1 if step is None else step
        return {each.name for each in self.robots if each.lost is not None and each.lost < step}
