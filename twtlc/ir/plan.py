"""Plans, and verdicts on plans and words."""

from typing import Literal, TypeAlias

from msgspec import Struct

from twtlc.ir.base import Data, Natural, number
from twtlc.ir.mission import Artifact
from twtlc.ir.routes import Closing, Robot
from twtlc.ir.text import plural

Word: TypeAlias = tuple[tuple[str, ...], ...]
Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]


class Relaxation(Struct, frozen=True, omit_defaults=True):
    """All the uses of one rule. `cost` is the sum of its penalties, before lambda."""

    rule: str
    steps: tuple[int, ...]
    cost: float
    text: str = ""
    """What was given up, as a sentence."""
    line: int | None = None
    task: str | None = None
    late: int | None = None


class Job(Struct, frozen=True, omit_defaults=True):
    """A `by` formula, the robots that did it, and the steps at which it started and finished."""

    text: str
    robots: tuple[str, ...]
    start: int
    finish: int
    line: int | None = None


class Replanning(Struct, frozen=True, omit_defaults=True):
    """How a plan from `replan` came about, and how it differs from the one before."""

    step: Natural
    closed: tuple[Closing, ...] = ()
    rerouted: tuple[str, ...] = ()
    """The robots whose routes changed."""
    given_up: tuple[Relaxation, ...] = ()
    """The relaxations that are new, or dearer than they were."""
    extra_cost: float | None = None


class Stats(Struct, frozen=True):
    """How a plan was found. `route` names the method that gave the proof or the best bound."""

    variables: int = 0
    constraints: int = 0
    seconds: dict[str, float] = {}
    route: str = ""


class Plan(Artifact, frozen=True, forbid_unknown_fields=False, tag="twtlc.plan/1"):
    """The answer. If `status` is `infeasible` or `unknown`, the plan's own fields are None."""

    status: Status
    cost: float | None = None
    control_cost: float | None = None
    revision_cost: float | None = None
    bound: float | None = None
    finish: Natural | None = None
    robots: tuple[Robot, ...] | None = None
    word: Word | None = None
    relaxations: tuple[Relaxation, ...] | None = None
    stats: Stats | None = None
    lambda_range: tuple[float, float | None] | None = None
    """In a trade-off, the values of lambda for which it is the cheapest; None is no upper end."""
    jobs: tuple[Job, ...] = ()
    coordinates: dict[str, tuple[float, float]] = {}  # noqa: RUF012 (msgspec copies it)
    """Where each place on a route is, in the map's own coordinates."""
    replanned: Replanning | None = None

    def __repr__(self) -> str:
        if self.cost is None or self.robots is None:
            return f"<Plan {self.status}>"
        facts = f"{plural(len(self.robots), 'robot')}, finishes at step {self.finish}"
        return f"<Plan {self.status}: cost {number(self.cost)}, {facts}>"


class Verdict(Data, frozen=True):
    """What a word does to a mission, with the cheapest edits and then the earliest finish."""

    verdict: Literal["satisfied", "violated", "pending"]
    finish: int | None = None
    revision_cost: float | None = None
    relaxations: tuple[Relaxation, ...] | None = None
    credited: Word | None = None
    """The word up to `finish` after the edits."""


class Validity(Data, frozen=True):
    """Whether a plan is valid, with its true cost if so and the reason if not."""

    valid: bool
    cost: float | None = None
    control_cost: float | None = None
    revision_cost: float | None = None
    relaxations: tuple[Relaxation, ...] | None = None
    reason: str | None = None
