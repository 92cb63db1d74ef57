"""The task network: what a mission asks of the team, as visits and zones in time.

A *schedule* gives each point a step, takes one option of each choice that applies, gives each job a
robot, and picks at most one rule for each task. An item *applies* if its `when` is None or an
option that is taken. Routes *fit* the network if their word, after the edits that they pay for, has
a schedule that keeps every lag, visit, zone and repeat that applies.

**Every valid plan fits its network at no greater cost**, with `finish` at the plan's own finish.
To see that, read the schedule off from why the mission finishes. Each bound that a method proves on
the network rests on this. If the network is `exact`, routes that fit it are also a valid plan.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from twtlc.ir.base import Cost, Data, Natural, Positive, Span, Verb
from twtlc.ir.counts import Demand
from twtlc.ir.mission import Artifact, Mission
from twtlc.ir.rules import Machine
from twtlc.ir.shipments import Shipment
from twtlc.ir.text import plural

When: TypeAlias = tuple[Natural, Natural] | None
"""A choice and one of its options, by their numbers."""


class Moment(NamedTuple):
    """The step that is `offset` after a point."""

    point: Natural
    offset: int

    def after(self, steps: int) -> "Moment":
        """A later step, or with a negative number an earlier one."""
        return Moment(self.point, self.offset + steps)

    def range(self, points: "Sequence[Point]") -> tuple[int, int]:
        """The first and the last step that it can be, among these points."""
        point = points[self.point]
        return point.earliest + self.offset, point.latest + self.offset


START = Moment(0, 0)
"""Step 0."""


class Point(Data, frozen=True):
    """A step to choose, from `earliest` to `latest`. It depends only on points before it.

    | kind | its step |
    | --- | --- |
    | `free` | any that the lags allow |
    | `attempt` | where a window's body begins; `of` has the window's opening |
    | `latest` | the last of the moments `of` |
    | `chosen` | the moment in `of` that belongs to the option taken in `choice` |
    """

    kind: Literal["free", "attempt", "latest", "chosen"]
    earliest: int
    latest: int
    of: tuple[Moment, ...] = ()
    when: When = None
    choice: Natural | None = None
    length: Positive | None = None
    """For an attempt at a body of fixed length, that length. Formulas finish as early as they can,
    so such an attempt is at the opening, or else would have failed one step sooner."""
    followed: bool = False
    """Whether something starts when it ends. If not, a later step would do no good."""


class Lag(Data, frozen=True):
    """Point `target` is from `least` to `most` steps after point `source`."""

    source: Natural
    target: Natural
    least: int | None = None
    most: int | None = None
    late: tuple[str, ...] = ()
    """The tasks whose lateness is added to `most`."""
    when: When = None


class Choice(Data, frozen=True):
    """Alternatives that begin at `start`. For a `task`, option n is taken just if its n-th
    replacement is picked, and else option 0, the task as it is written.
    """

    start: Moment
    options: Positive
    task: str | None = None
    when: When = None
    span: Span | None = None


class Offer(Data, frozen=True):
    """A task rule. With `steps` it allows that much lateness, at `penalty` for each step."""

    rule: str
    penalty: Cost
    steps: Natural = 0


class Job(Data, frozen=True):
    """One robot that has `trait` does all of the job's items. Only it counts for their labels."""

    trait: str | None = None
    when: When = None
    span: Span | None = None


class Way(Data, frozen=True, order=True):
    """Propositions that are true, and others that are false, at one step."""

    present: tuple[str, ...] = ()
    absent: tuple[str, ...] = ()


Clause: TypeAlias = tuple[Way, ...]
"""Ways of which one must hold. With none, it is false."""


class Activity(Data, frozen=True, kw_only=True):
    """What lasts from `start` to `end`, and so lies within the steps of its `window`."""

    start: Moment
    end: Moment
    window: tuple[int, int]
    when: When = None
    job: Natural | None = None
    span: Span | None = None


class Visit(Activity, frozen=True):
    """At each of its steps, one of the `ways` holds. Most have one way, with one proposition."""

    ways: Clause

    @property
    def needs(self) -> tuple[str, ...]:
        """The propositions that are true throughout, if there is no other way."""
        return self.ways[0].present if len(self.ways) == 1 else ()


class Zone(Activity, frozen=True):
    """The `proposition` is never true for more than `longest_stay` of its steps in a row."""

    proposition: str
    longest_stay: Natural = 0

    @property
    def ways(self) -> Clause:
        """What holds at each step, if no stay is allowed."""
        return (Way(absent=(self.proposition,)),)


class Hold(Data, frozen=True):
    """A clause that holds from `first` to `last` steps after some start."""

    ways: Clause
    first: Natural
    last: Natural
    span: Span | None = None


class Repeat(Activity, frozen=True):
    """A patrol, or a response. From each of `starts` steps in a row, unless the `excuse` holds
    there, a round begins `opens` steps later or at most `slack` after that. A round is the holds of
    `body`, and takes `length` steps. The repeat ends when the last start is served.
    """

    starts: Positive
    opens: Natural
    slack: Natural
    body: tuple[Hold, ...]
    length: Positive
    excuse: tuple[Hold, ...] | None = None


class StandIn(Data, frozen=True):
    """An edit that credits `credit` on a step at which one of `ways` is observed."""

    rule: str
    credit: Way
    ways: Clause
    penalty: Cost
    machine: Natural
    edit: Natural


class Deed(Data, frozen=True):
    """What makes an event true: that action ends, done by `robot` if one is named."""

    action: Verb
    shipment: str
    robot: str | None = None


class Done(Data, frozen=True):
    """A part of the mission that finished at `step`, where all is known already."""

    text: str
    step: Natural
    span: Span | None = None


class Omission(Data, frozen=True):
    """A part of the mission that routes can break and still fit."""

    kind: Literal[
        "early finish",
        "negation",
        "repetition",
        "condition",
        "machine",
        "capacity",
        "load",
        "battery",
    ]
    text: str
    reason: str
    span: Span | None = None


class Network(Artifact, frozen=True, kw_only=True, dict=True, tag="twtlc.tasks/1"):
    """A mission as visits and zones in time. Point 0 is step 0."""

    exact: bool
    omitted: tuple[Omission, ...] = ()
    now: Natural = 0
    """The step at which planning begins. Up to and including it, the word is known."""
    done: tuple[Done, ...] = ()
    visits: tuple[Visit, ...] = ()
    zones: tuple[Zone, ...] = ()
    repeats: tuple[Repeat, ...] = ()
    jobs: tuple[Job, ...] = ()
    choices: tuple[Choice, ...] = ()
    offers: dict[str, tuple[Offer, ...]] = {}  # noqa: RUF012 (msgspec copies it)
    """The rules of each task that has any, its replacements first."""
    stand_ins: tuple[StandIn, ...] = ()
    points: tuple[Point, ...]
    lags: tuple[Lag, ...] = ()
    finish: Moment
    demands: dict[str, tuple[Demand, ...]] = {}  # noqa: RUF012 (msgspec copies it)
    """What must all be met, after `now`, for each proposition to be true. An event needs an
    action as well."""
    events: dict[str, Deed] = {}  # noqa: RUF012 (msgspec copies it)
    shipments: dict[str, Shipment] = {}  # noqa: RUF012 (msgspec copies it)
    """Routes are made of legal moves, and of legal actions on these."""
    mission: Mission

    def __repr__(self) -> str:
        sizes = plural(len(self.visits), "visit"), plural(len(self.zones), "zone")
        return f"<Network: {', '.join(sizes)}, {'exact' if self.exact else 'a relaxation'}>"

    @property
    def machines(self) -> tuple[Machine, ...]:
        """The edit machines that `stand_ins` belong to."""
        return self.mission.machines

    def range(self, moment: Moment) -> tuple[int, int]:
        """The first and the last step that a moment can be."""
        return moment.range(self.points)

    def lineage(self, when: When) -> Iterator[tuple[int, int]]:
        """An option, and each that it lies within."""
        while when:
            yield when
            when = self.choices[when[0]].when

    def lateness(self, lag: Lag) -> int:
        """The most steps that rules can add to a lag."""
        return sum(max(offer.steps for offer in self.offers[task]) for task in lag.late)

    def credits(self, proposition: str, *, true: bool = True) -> list[StandIn]:
        """The stand-ins that make a proposition true, or false. None reaches into a job."""
        return self._credits.get((proposition, true), [])

    @cached_property
    def _credits(self) -> dict[tuple[str, bool], list[StandIn]]:
        found: dict[tuple[str, bool], list[StandIn]] = {}
        for each in self.stand_ins:
            for true, names in (True, each.credit.present), (False, each.credit.absent):
                for name in names:
                    found.setdefault((name, true), []).append(each)
        return found
