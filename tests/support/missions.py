"""Seeded random missions, as text."""

import os
import random
import warnings
from contextlib import contextmanager, suppress
from itertools import count, pairwise

from msgspec.structs import replace

import twtlc
from tests.support.exhaustive import optimum
from tests.support.floor import Floor
from twtlc.ir.formula import Always, By, Count, Label, While, map_children
from twtlc.ir.routes import Closing, Move, Past, Robot
from twtlc.ir.rules import LateRule

SCALE = int(os.environ.get("TWTLC_FUZZ", "1"))
SHAPES = ("any", "chain", "side_by_side", "keep_out")
PREFERENCES = ("step", "word", "machine", "replace", "drop", "late")
FEATURES = (
    *("kinds", "access", "counts", "count_rules", "by", "while", "always"),
    *("capacity", "clock", "wide_late", "zones", "tolls"),
)
"""`access` is edges and places for some. A toll is a zone that a rule lets robots cross."""
FLOORS = ("grid", "corridor")
"""Features that choose the map. With neither, it is a small graph."""


class Writer:
    """Writes missions whose horizon is about `size`."""

    def __init__(self, seed, size=4):
        self.random, self.size = random.Random(seed), size
        self.pick, self.number = self.random.choice, self.random.randint
        self.tasks = []

    def chance(self, p):
        return self.random.random() < p

    def literal(self, labels="AB", negative=0.2):
        return "!" * self.chance(negative) + self.pick(labels)

    def condition(self, labels="AB"):
        if self.chance(0.75):
            return self.literal(labels)
        return f"({self.literal(labels)} {self.pick('&|')} {self.literal(labels)})"

    def formula(self, room, depth=3):
        kind = self.pick("HWWW&|**!") if depth and room else self.pick("HCC&" if depth else "HC")
        if kind in "HC":
            return f"H^{self.number(0, min(room, 2))} " * (kind == "H") + self.condition()
        if kind == "W":
            opens = self.pick([0, 0, 1])
            return f"[{self.formula(room - opens, depth - 1)}]^[{opens},{room}]"
        if kind == "!":
            return f"!({self.formula(room, depth - 1)})"
        if kind == "*":
            first = self.number(0, room - 1)
            return (
                f"({self.formula(first, depth - 1)} * {self.formula(room - 1 - first, depth - 1)})"
            )
        return f"({self.formula(room, depth - 1)} {kind} {self.formula(room, depth - 1)})"

    def window(self, room):
        holds = []
        for _ in range(self.pick([1, 1, 1, 2])):
            duration = self.number(0, min(room, 2) if self.chance(0.6) else 0)
            holds.append(f"H^{duration} {self.literal(negative=0.1)}")
        body = self.pick([" & ", " & ", " | "]).join(holds)
        return f"[{body}]^[{min(self.pick([0, 0, 0, 1]), room)},{room}]"

    def phase(self, room):
        if self.chance(0.15):
            return f"({self.task(room)} | {self.window(self.number(0, room))})"
        return self.task(room)

    def task(self, room):
        if self.tasks and self.chance(0.05):
            return "t0"
        self.tasks.append(self.window(room))
        return f"t{len(self.tasks) - 1}"

    def chain(self, room):
        count = self.number(1, min(room // 2 + 1, 4)) if room < 3 else self.number(2, room // 4 + 2)
        spare = [0] * count
        for _ in range(room + 1 - count):
            spare[self.number(0, count - 1)] += 1
        return "(" + " * ".join(map(self.phase, spare)) + ")"

    def mission(self, shape):
        room = self.size
        if shape == "any":
            first = self.number(0, room - 1)
            joint = self.pick(["", "", " * ", " & ", " | ", "in"])
            if joint == "in":
                parts = self.task(first), self.pick("&*|"), self.formula(room - 1 - first, 1)
                return f"[{' '.join(parts)}]^[0,{room}]"
            rest = self.formula(room - 1 - first if joint == " * " else room)
            return f"{self.task(first)}{joint}{rest}" if joint else rest
        if shape == "chain":
            return self.chain(room)
        if shape == "side_by_side":
            parts = [
                self.pick([self.task, self.task, self.chain]) for _ in range(self.number(2, 3))
            ]
            return " & ".join(part(self.number(room - 1, room)) for part in parts)
        last = self.number(1, room)
        zone = self.pick(
            [f"H^{last} !C", f"H^{last} !C", f"![C]^[0,{last}]", f"H^{last} (!C | !A)"]
        )
        return f"{zone} & {self.mission(self.pick(['chain', 'side_by_side']))}"

    def world(self):
        places = [f"p{n}" for n in range(self.number(3, 4 if self.size < 6 else 8))]
        lines = []
        pairs = [(self.pick(places[:n]), places[n]) for n in range(1, len(places))]
        pairs += [
            (self.pick(places), self.pick(places)) for _ in range(self.number(0, len(places) - 1))
        ]
        for a, b in pairs:
            arrow, cost = self.pick(["<->"] * 5 + ["->"]), self.pick([0, 1, 1, 2, 3, 4, 2.5])
            lines.append(f"edge {a} {arrow} {b} cost {cost} time {self.pick([1, 1, 1, 1, 2, 3])}")
        for label in "ABC":
            where = self.random.sample(places[self.chance(0.8) :], self.pick([1, 1, 1, 2]))
            lines.append(f"label {label} at {', '.join(where)}")
        team = [
            self.pick(["p0", "p0", *places]) for _ in range(self.pick([1, 2, 2 + self.size // 6]))
        ]
        return [*lines, "robots " + ", ".join(f"1 at {place}" for place in team)]

    def rule(self, kind, number):
        cost = f"cost {self.pick([0, 0.25, 0.5, 0.5, 1, 1, 2])}"
        limit = self.pick(["", "", " limit 1", " limit 2"])

        def seen():
            return self.pick(["C", "C", "true", "true", self.condition("ABC")])

        if kind == "step":
            credit = self.pick([self.literal(), self.literal(), "A & B", "A & !B", "!C"])
            return f"relax {credit} -> {seen()} {cost}{limit}"
        if kind == "word":
            wanted = self.pick([f"H^1 {self.literal()}", f"{self.literal()} * {self.literal()}"])
            return f"relax {wanted} -> {seen()} * {seen()} {cost}{limit}"
        if kind == "machine":
            edits = ["s -> s"] * self.chance(0.9) + [
                self.pick(["u -> u", "u -> s", "u -> u cost 0.5"])
            ]
            edits += [
                f"{a} -> {self.pick('su')} when {seen()} credit {self.literal()} {cost}"
                for a in ["s", self.pick("su")]
            ]
            accept = self.pick(["s" if "s -> s" in edits else "u", "s, u", "s, u", "s, u", "u"])
            return f"edits m{number} {{ start s accept {accept} {' '.join(edits)} s -> u cost 2 }}"
        task = f"t{self.number(0, len(self.tasks) - 1)}"
        if kind == "late":
            return f"relax {task} late {self.number(1, 2)} {cost}"
        return f"relax {task} -> {'true' if kind == 'drop' else self.formula(2, 1)} {cost}"

    def text(self, shape, preferences=()):
        lines = [*self.world(), f"mission {self.mission(shape)}"]
        lines += [f"task t{n} = {task}" for n, task in enumerate(self.tasks)]
        usable = [kind for kind in preferences if self.tasks or kind in PREFERENCES[:3]]
        lines += [self.rule(kind, number) for number, kind in enumerate(usable)]
        return "\n".join([*lines, f"lambda {self.pick([1, 1, 1, 0.5, 2, 0])}"])


class TeamWriter(Writer):
    """Writes missions with some features, for `team` robots or a random few."""

    def __init__(self, seed, size=4, features=(), team=None):
        super().__init__(seed, size)
        self.has = set(features)
        self.has |= {"counts"} if "count_rules" in self.has else set()
        self.has |= {"zones"} if "tolls" in self.has else set()
        several = self.has & {"counts", "by", "capacity"}
        self.team = team or self.pick([2, 2, 2, 3] if several else [1, 2, 2])
        typed = self.has & {"kinds", "access"}
        self.kinds = ["drone", *self.random.choices(["rover", "rover", "drone", ""], k=self.team)]
        self.kinds = self.kinds[: self.team] if typed else [""] * self.team
        self.traits = [f"r{self.number(1, self.team)}"]
        self.traits += ["camera", *filter(None, self.kinds)] if typed else []
        self.in_job, self.jobs, self.counts, self.extra = False, set(), [], []

    def often(self, feature, p):
        return feature in self.has and self.chance(p)

    def literal(self, labels="AB", negative=0.2):
        if self.in_job or not self.often("counts", 0.65):
            return super().literal(labels, negative)
        trait, many = self.pick(self.traits), self.number(2, max(self.team, 2))
        who = self.pick(
            [f"{many} at", "2 at", "all at", f"{trait} at", f"{trait} at", f"all {trait} at"] * 2
            + ["1 at each", "1 at each", f"{trait} at each", "2 at each", f"2 {trait} at"]
        )
        self.counts.append(f"({who} {self.pick(labels)})")
        return "!" * self.chance(negative) + self.counts[-1]

    @contextmanager
    def job(self, active=True):
        """Inside `by`, nothing may count robots, not even through a task or its rules."""
        before, self.in_job = self.in_job, self.in_job or active
        yield
        self.in_job = before

    def wrapped(self, write, p):
        """What `write` gives, perhaps with `while` and `by` around it."""
        by = not self.in_job and self.often("by", p)
        with self.job(by):
            text = write()
            if self.often("while", p):
                text = (
                    f"({text} while {self.pick(['!C'] * 3 + ['(!C | B)', self.condition('ABC')])})"
                )
        trait = self.pick(self.traits)
        return (
            f"({text} by {self.pick(['one', 'one', 'all', trait, trait, f'all {trait}'])})"
            if by
            else text
        )

    def formula(self, room, depth=3):
        if room and depth and self.often("always", 0.3):
            return self.always(room, lambda left: self.formula(left, depth - 1))
        return self.wrapped(lambda: Writer.formula(self, room, depth), 0.2 if depth else 0)

    def always(self, room, write):
        closes = self.number(1, (room + 1) // 2)
        return f"(always^[{self.pick([0, 0, 1, closes])},{closes}] ({write(room - closes)}))"

    def task(self, room):
        def windows():
            if not self.often("wide_late", 0.7):
                return self.window(room)
            return f"({self.window(room)} {self.pick('&|')} {self.window(self.number(0, room))})"

        if room and self.often("always", 0.5):
            return self.always(room, self.task)
        if self.tasks and self.chance(0.05) and (0 in self.jobs or not self.in_job):
            return "t0"
        self.jobs |= {len(self.tasks)} if self.in_job else set()
        self.tasks.append(self.wrapped(windows, 0.5))
        return f"t{len(self.tasks) - 1}"

    def window(self, room):
        if not self.has or self.chance(0.4):
            return super().window(room)
        # A plain visit can usually be made, so that what is in the way decides the cost.
        return f"[{'H^1 ' * (room > 2 and self.chance(0.25))}{self.literal(negative=0)}]^[0,{room}]"

    def chain(self, room):
        return self.wrapped(lambda: Writer.chain(self, room), 0.6)

    def crossing(self):
        """Errands that bring robots into each other's way."""
        if self.has & {"counts", "by"}:
            first, second = self.random.sample(range(1, self.team + 1), 2)
            form = "[{1}]^[0,{2}] by r{0}" if "by" in self.has else "[r{0} at {1}]^[0,{2}]"
            goals = [(first, "A", self.size), (second, "B", self.size)][: self.pick([1, 2, 2])]
            self.tasks += [form.format(*goal) for goal in goals]
            self.jobs |= {0, 1} if "by" in self.has else set()
        else:  # Like robots clash only if both must pass a door at once, or both must leave.
            goals = self.pick(["A & B", "!C", "!C", "!C & A"]), self.pick(["A", "B", "B", "H^1 B"])
            self.tasks += [f"[{goals[0]}]^[0,{self.pick([1, 2, 2, 3])}]"]
            self.tasks += [f"[{goals[1]}]^[0,{self.size}]"]
            self.extra += ["relax t0 late 2 cost 0.5"] * self.chance(0.7)
        return " & ".join(f"t{n}" for n in range(len(self.tasks)))

    def mission(self, shape):
        if self.team > 1 and self.often("capacity", 0.6):
            text = self.crossing()
        elif self.has & {"zones", "while"} and self.chance(0.3):  # With time for a detour.
            text = self.task(self.size + 1)
        else:
            text = super().mission(shape)
        if "zones" not in self.has or "!C" in text:
            return text
        last = self.number(self.size // 2, self.size + 1)
        return self.pick([f"H^{last} !C & ({text})"] * 3 + [f"![C]^[0,{last}] & ({text})"])

    def floor(self):
        """The map's lines, its places and the pairs that are joined."""
        if "grid" in self.has:
            width, height = self.pick([(3, 2), (3, 2), (4, 2), (3, 3)][: 4 if self.team < 3 else 2])
            cells = [(x, y) for x in range(width) for y in range(height)]
            wall = cells.pop(self.number(1, len(cells) - 1)) if self.chance(0.4) else None
            name = "({0[0]},{0[1]})".format
            near = [
                (a, b) for a in cells for b in cells if b in [(a[0] + 1, a[1]), (a[0], a[1] + 1)]
            ]
            lines = [f"grid {width} x {height}", *([f"closed {name(wall)}"] if wall else [])]
            return lines, [*map(name, cells)], [(name(a), name(b)) for a, b in near]
        places = [f"p{n}" for n in range(self.number(3, 5) + (self.size > 6))]
        if "corridor" in self.has:  # With a dead end off it, in which a robot can make way.
            pairs = list(pairwise(places))
            pairs.append((self.pick(places[1:-1]), "bay"))
            places.append("bay")
            if self.chance(0.3):
                pairs.append((self.pick([pairs[-1][0], *places]), "nook"))
                places.append("nook")
            ways = [f"<-> {b} time {self.pick([1] * 7 + [2])}" for _, b in pairs]
        else:
            pairs = [(self.pick(places[:n]), places[n]) for n in range(1, len(places))]
            pairs += [self.random.sample(places, 2) for _ in range(self.number(1, len(places) - 1))]
            ways = [
                f"{self.pick(['<->'] * 7 + ['->'])} {b} cost {self.pick([0, 1, 1, 2, 3, 4, 2.5])}"
                f" time {self.pick([1, 1, 1, 1, 1, 2, 2, 3])}"
                for _, b in pairs
            ]
        return [f"edge {a} {way}" for (a, _), way in zip(pairs, ways, strict=True)], places, pairs

    def layout(self, places, pairs):
        """The starts and each label's places, often with a door or a zone in the way."""
        if "capacity" in self.has and self.team <= len(places):
            starts = self.random.sample(places, self.team)
        else:
            starts = [self.pick([places[0], places[0], *places]) for _ in range(self.team)]
        near = {p: [b if a == p else a for a, b in pairs if p in (a, b)] for p in places}
        doors = [place for place in places if len(set(near[place])) > 2]
        if doors and self.team == 2 and self.often("capacity", 0.6):
            door = self.pick(doors)
            around = sorted(near[door], key=lambda p: (len(near[p]), self.random.random()))
            around = list(dict.fromkeys(around))  # Dead ends first.
            starts, (a, b, *_) = around[:2], [*around[2:], door]
            return starts, [[a], [b], starts if "zones" not in self.has else [self.pick(places)]]
        free = [place for place in places if place not in starts]
        paths = [
            (b, c) for a in starts for b in near[a] for c in near[b] if b in free and c in free
        ]
        if paths and self.has & {"zones", "while"} and self.chance(0.8):
            detours = [(b, c) for b, c in paths if set(near[c]) - {b}]
            zone, goal = self.pick(detours or paths)
            if "grid" not in self.has and self.chance(0.6):
                self.extra.append(f"edge {starts[0]} -> {goal} cost 7 time {self.number(1, 2)}")
            other = self.pick([goal, *(place for place in places if place != zone)])
            return starts, [[goal], [other], [zone]]
        among = [free if free and self.chance(p) else places for p in (0.6, 0.6, 0.9)]
        return starts, [self.random.sample(x, min(self.pick([1, 1, 2]), len(x))) for x in among]

    def world(self):
        lines, places, pairs = self.floor()
        starts, labelled = self.layout(places, pairs)
        free = [place for place in places if place not in starts]
        lines += [f"label {x} at {', '.join(at)}" for x, at in zip("ABC", labelled, strict=True)]
        if "capacity" in self.has and len(set(starts)) == self.team:
            narrow = ", ".join(self.random.sample(places, len(places) - 1))
            roomy = f"capacity 1 capacity 2 at {self.pick(places)}"
            lines.append(self.pick(["capacity 1"] * 3 + [f"capacity 1 at {narrow}", roomy]))
            if self.team > 2 and self.chance(0.2):
                lines[-1], starts[1] = "capacity 2", starts[0]
        if any(self.kinds):
            factors = ["", "cost 2", "cost 0.5", "time 2", "cost 0.5 time 2", "cost 3"]
            factors = self.random.sample(factors, 2) if "kinds" in self.has else ["", ""]
            lines += [f"kind drone has camera {factors[0]}", f"kind rover {factors[1]}"]
        for _ in range(self.number(2, 4) * ("access" in self.has)):
            trait = self.pick(self.traits)
            a, b = self.pick([pair for pair in pairs if pair[0] in starts] + pairs)
            shortcut = "edge {} <-> {} cost 0.5".format(*self.random.sample(places, 2))
            shortcut += " time 2" * self.chance(0.2)
            shut = [f"closed {self.pick(free)}"] if free else []
            lines.append(
                f"{self.pick([shortcut, shortcut, f'closed {a} -> {b}', *shut])} for {trait}"
            )
        lines += [f"clock cost {self.pick([0.5, 1, 1, 3])}"] * ("clock" in self.has)
        team = [f"1 {kind} at {place}" for kind, place in zip(self.kinds, starts, strict=True)]
        return [*lines, "robots " + ", ".join(team)]

    def rule(self, kind, number):
        cost = f"cost {self.pick([0.25, 0.5, 1, 2])}"
        if kind == "toll":
            return f"relax !C -> true {cost}{self.pick(['', '', ' limit 1'])}"
        if kind == "count":
            wanted = self.pick(self.counts or ["(2 at A)", "(r1 at A)"])
            seen = self.pick([wanted[-2], wanted[-2], "true", self.literal("ABC")])
            return f"relax {'!' * self.chance(0.1)}{wanted} -> {seen} {cost}"
        with self.job(kind == "replace" and bool(self.jobs)):
            return super().rule(kind, number)

    def text(self, shape, preferences=()):
        late = ("late",) * ("wide_late" in self.has and "late" not in preferences)
        lines = [super().text(shape, (*preferences, *late)), *self.extra]
        lines += [self.rule("toll", 0)] if "tolls" in self.has else []
        lines += [self.rule("count", 0)] if "count_rules" in self.has else []
        return "\n".join(lines)


def random_mission(seed, shape, preferences=(), size=4, features=(), team=None):
    """A mission with some of `FEATURES` and `FLOORS`, for `team` robots or a random few."""
    assert set(features) <= {*FEATURES, *FLOORS}, features
    seed = f"{seed} {shape} {preferences}"
    if features or team:
        writer = TeamWriter(f"{seed} {features}", size, features, team)
    else:
        writer = Writer(seed, size)
    with warnings.catch_warnings(action="ignore", category=twtlc.MissionWarning):
        return twtlc.parse(writer.text(shape, preferences))


def mixed_features(seed, most=4):
    chooser = random.Random(f"features {seed}")
    floor = chooser.choice([(), (), ("grid",), ("corridor",)])
    return (*chooser.sample(FEATURES, chooser.randint(1, most)), *floor)


def missions(features=None, *, rules=1, size=4, team=None, past=False, seed=0):
    """Endless missions of every shape, each with up to `rules` preferences besides.

    `features` is a name, a tuple of them, or None for a new mix each time.
    """
    features = (features,) if isinstance(features, str) else features
    for n in count(seed * 1_000_000):
        chosen = mixed_features(n) if features is None else features
        mission = random_mission(n, SHAPES[n % 4], mixed_preferences(n, rules), size, chosen, team)
        if past:  # Few pasts leave a plan, so look for one that does.
            cuts = [random_past(mission, f"{n} {k}") for k in range(1 + n % 3)]
            mission = next((each for each in cuts if optimum(each) is not None), cuts[0])
        yield mission


def without(mission, feature):
    """A mission with one of `FEATURES`, or its `past`, taken out."""

    def plain(f):
        if isinstance(f, {"by": By, "while": While, "always": Always}.get(feature, ())):
            return plain(f.body)
        if feature == "counts" and isinstance(f, Count):
            return Label(f.label)
        if feature == "zones" and f.__class__ is Label and f.name == "C":
            return Label("nowhere")
        return map_children(f, plain)

    world, rules = mission.world, mission.rules
    match feature:
        case "kinds":
            kinds = {name: replace(kind, cost=1, time=1) for name, kind in mission.kinds.items()}
            return replace(mission, kinds=kinds)
        case "access":
            edges = tuple(replace(edge, only=None) for edge in world.edges)
            return replace(mission, world=replace(world, edges=edges, bans=()))
        case "capacity":
            return replace(mission, world=replace(world, capacity=None, capacities={}))
        case "count_rules" | "tolls":
            return replace(mission, rules=rules[:-1])
        case "wide_late":
            return replace(mission, rules=tuple(r for r in rules if not isinstance(r, LateRule)))
        case "clock":
            return replace(mission, clock_cost=0)
        case "past":
            return replace(mission, past=None)
    tasks = {name: plain(task) for name, task in mission.tasks.items()}
    return replace(mission, formula=plain(mission.formula), tasks=tasks)


def matters(mission, feature=None):
    """Whether a mission has a plan, whose cost a feature changes; with no feature, is not 0."""
    best = optimum(mission)
    return best is not None and best != (optimum(without(mission, feature)) if feature else 0)


def telling(features, size, **options):
    """A sample of `missions` in which, two times in three, the first feature `matters`.

    Where that is very rare, as for a capacity with like robots on a grid, any cost will do.
    """
    named = [features] if isinstance(features, str) else features or ()
    feature = next((each for each in named if each in FEATURES), None)
    tries = count()

    def is_telling(mission):
        return matters(mission, feature if next(tries) < 20 * size else None)

    return mostly(missions(features, **options), is_telling, size)


def random_past(mission, seed, plan=None):
    """The mission with a random legal past, in which robots may be lost, late or under way.

    The robots wander, or else mostly follow `plan`. Some losses and closings are from earlier.
    """
    chooser, floor = random.Random(f"past {seed}"), Floor(replace(mission, past=None), [])
    now = chooser.choice([0, 1, 1, 2, 2, chooser.randint(0, mission.horizon() + 1)])

    def when():
        return chooser.choice([now, now, chooser.randint(0, now)])

    edges = chooser.choices(mission.world.edges, k=chooser.choice([0, 1, 1, 2]))
    ends = [chooser.choice([(e.target,), (e.source, e.target)]) for e in edges]
    closed = tuple(Closing(when(), *each) for each in ends)
    odds = 0.2 if len(floor.crew) > 1 else 0.05
    robots = [
        Robot(r.name, r.start, (), r.kind, when() if chooser.random() < odds else None)
        for r in mission.robots
    ]
    floor.past = Past(now, tuple(robots), closed)

    def moved(r, step):
        robot = robots[r]
        place, free = (
            (robot.moves[-1].target, robot.moves[-1].arrive) if robot.moves else (robot.start, 0)
        )
        options = floor.edges(r, place, step)
        if plan and chooser.random() < 0.95:
            due = [m for m in plan.robots[r].moves[len(robot.moves) :][:1] if m.depart <= step]
            options = [x for x in options if due and (x[0], x[1]) == (due[0].target, due[0].cost)]
        gone = robot.lost is not None and robot.lost <= step
        if free > step or gone or not options or chooser.random() < (0.15 if plan else 0.45):
            return robot
        target, cost, time = chooser.choice(options)
        arrive = step + time + (time > 1 and chooser.random() < 0.3)
        return replace(robot, moves=(*robot.moves, Move(place, target, step, arrive, float(cost))))

    def legal(routes):
        floor.past = Past(now, tuple(routes), closed)
        with suppress(AssertionError):
            return floor.travel(routes, now) is not None

    for step in range(now):
        tries = ([moved(r, step) for r in range(len(robots))] for _ in range(4))
        robots = next(filter(legal, tries), robots)
    return replace(mission, past=Past(now, tuple(robots), closed, plan.robots if plan else ()))


def mixed_preferences(seed, most=3):
    chooser = random.Random(seed)
    return tuple(chooser.choices(PREFERENCES, k=chooser.randint(0, most)))


def mostly(missions, is_telling, size):
    """A sample in which two missions in three are telling, which few random ones are."""
    room, sample = {True: size * 2 // 3, False: size // 3}, []
    for mission in missions:
        if room[telling := is_telling(mission)]:
            room[telling] -= 1
            sample.append(mission)
        if not any(room.values()):
            return sample
    raise AssertionError("too few missions")
