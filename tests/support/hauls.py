"""Tiny random missions with shipments, batteries, shared room and clearance, and runs of them."""

import random
import warnings
from contextlib import suppress
from functools import cache
from itertools import count, pairwise

from msgspec.structs import replace
from pytest import approx

import twtlc
from tests.support.exhaustive import optimum
from tests.support.missions import Writer
from tests.support.plans import assert_prompt
from tests.support.soundness import assert_valid
from tests.support.yard import Yard
from twtlc.ir.routes import Action, Closing, Gauge, Move, Past, Robot
from twtlc.ir.team import Kind
from twtlc.ir.world import Room
from twtlc.syntax.printer import unparse

FEATURES = ("shipments", "batteries", "shared room", "clearance")
FAMILIES = (*FEATURES, "mixed", "events", "borrowed")
MOST_TRIES = 30_000


def parsed(text):
    with warnings.catch_warnings(action="ignore", category=twtlc.MissionWarning):
        return twtlc.parse(text)


class HaulWriter(Writer):
    """Writes a mission with some of `FEATURES`. A plain one has visits and orders side by side."""

    def __init__(self, seed, features):
        super().__init__(seed)
        self.has, pick = set(features), self.pick
        self.is_crowded = bool(self.has & {"shared room", "clearance"})
        self.team = (
            pick([2, 2, 2, 2, 2, 3] if len(self.has) == 1 else [2]) if self.is_crowded else 0
        )
        self.team = self.team or pick([1, 1, 2])
        self.size = self.number(4, 8 if self.team == 1 else 6)
        self.size += pick([0, 3, 6]) * (self.has == {"batteries"} and self.team == 1)
        self.places = "abcde"[: self.number(3 + self.is_crowded, 4 + (len(self.has) == 1))]
        loads = pick([1, 2, 2, 3] if self.team == 1 else [1, 2, 2]) * ("shipments" in self.has)
        self.loads, self.orders, self.is_plain = "pqs"[:loads], [], self.chance(0.55)

    def maybe(self, p, text):
        return f" {text}" * self.chance(p)

    def some(self, least, most):
        return ", ".join(self.random.sample(self.places, self.number(least, most)))

    def world(self):
        pick, maybe, places = self.pick, self.maybe, self.places
        links = [(a, "<->", b) for a, b in pairwise(places)]
        for _ in range(self.number(self.is_crowded, 3)):
            a, b = self.random.sample(places, 2)
            links.append((a, pick(["<->", "<->", "->"]), a if self.chance(0.05) else b))
        for a, arrow, b in links:
            cost, time = pick([1, 1, 1, 2, 3, 0.5, 0, 0.1]), pick([1, 1, 1, 1, 2, 2, 3])
            yield f"edge {a} {arrow} {b} cost {cost} time {time}"
        yield from (f"label {label} at {self.some(1, pick([1, 1, 2]))}" for label in "ABC")
        yield f"kind tug has arm{self.figures(1)}{maybe(0.1, 'time 2')}"
        yield f"kind van cost {pick([1, 2, 0.5])}{self.figures(0.6)}"
        starts = (self.random.sample if self.is_crowded else self.random.choices)(
            places, k=self.team
        )
        for n, start in enumerate(starts):
            kind = "van" if n and self.chance(0.4) else "tug"
            is_low = "batteries" in self.has and kind == "tug" and self.chance(0.4)
            yield f"robots 1 {kind} at {start}" + f" charge {pick([0, 1, 1.5, 2])}" * is_low
        for place in self.random.sample(places, pick([0, 1, 1, 2, 3]) * ("batteries" in self.has)):
            yield f"charger at {place} rate {pick([0, 0.5, 1, 1, 2, 9])}"
        if "shared room" in self.has:
            yield f"label L at {self.some(2, 3)}  capacity {pick([1, 1, self.team - 1])} in L"
            yield maybe(0.2, f"capacity 1 in {pick('ABC')}") + maybe(0.25, "capacity 1")
        if "clearance" in self.has:
            yield f"clearance {pick([1, 1, 2, 3])}"
            if "shared room" not in self.has:
                yield pick(["capacity 1", "capacity 1", f"capacity 1 at {self.some(1, 2)}"])
                yield maybe(0.15, "capacity 2 at f  edge a <-> f  edge f <-> c")
        yield maybe(0.5 if self.is_crowded else 0.3, f"clock cost {pick([0.5, 1, 0.1])}")
        yield from map(self.shipment, self.loads)

    def figures(self, odds):
        pick, text = self.pick, ""
        if self.loads:
            text += self.maybe(0.5, f"carries {pick([2, 2, 3, 0.3, 1.5])}")
        if "batteries" in self.has and self.chance(odds):
            text += f" battery {pick([2, 2.3, 3, 3, 4, 5])}"
            text += self.maybe(0.55, f"idle {pick([0.5, 1, 0.1, 0.25])}")
        return text

    def shipment(self, name):
        pick, maybe = self.pick, self.maybe
        ends = [pick([*self.places, *"ABC"]) for _ in range(2)]
        text = f"shipment {name} from {ends[0]} to {ends[1]}"
        text += maybe(0.35, f"weight {pick([2, 0.5, 0.1, 0.2, 0, 1.5])}")
        text += maybe(0.5, f"time {pick(['1', '1', '2', '1, 0', '0, 1', '0, 2'])}")
        text += maybe(0.2, f"for {pick(['arm', 'r1', f'r{self.team}'])}")
        if self.chance(0.6):
            self.orders.append(name)
            text += maybe(0.3, f"ready {self.number(1, 3)}") + f" due {self.due()}"
        return text

    def due(self):
        return max(self.size - self.pick([0, 0, 1, 2]), 3)

    def event(self):
        return f"{self.pick(['pick', 'drop'])} {self.pick(self.loads)}"

    def literal(self, labels="ABC", negative=0.2):
        atom = f"({self.event()})" if self.loads and self.chance(0.5) else self.pick("ABC")
        return "!" * self.chance(negative) + atom

    def visit(self, who=""):
        hold = self.pick(["", "", "", "H^1 ", "H^2 "])
        return f"[{hold}({who}{self.pick('ABC')})]^[{self.pick([0, 0, 0, 2, 3])},{self.due()}]"

    def errand(self):
        pick, visit, half = self.pick, self.visit, self.size // 2 + 1
        forms = [
            *(visit(), visit(), f"({visit()} | {visit()})", f"({visit()} while !{pick('BC')})"),
            f"([{pick('AB')}]^[0,{half}] * [{pick('BC')}]^[0,{half}]{pick(['', ' by one'])})",
            f"([{pick('AB')}]^[1,{self.size}] * [{pick('BC')}]^[0,{pick([0, 1])}])",
            f"([A]^[1,{self.size}] * {pick(['', '!'])}{pick('BC')} & {visit()})",
            f"(always^[0,{half}] [{pick('ABC')}]^[0,{self.number(1, 3)}])",
            *(
                visit(pick(["r1 at ", "all at ", "arm at ", f"{self.team} at "])),
                f"![{pick('ABC')}]^[1,{half}]",
            ),
        ]
        return pick(forms)

    def haul(self, name):
        pick, due, half = self.pick, self.due(), self.size // 2 + 1
        up, down, other = f"pick {name}", f"drop {name}", self.event()
        trip = f"[{up}]^[0,{half}] * [{down}]^[0,{half}]"
        forms = [f"[{down}]^[{pick([0, 0, 3])},{due}]"] * 3 + [
            *(f"({trip})", f"({trip} by {pick(['one', 'arm', 'r1'])})", f"[{up}]^[1,{due}]"),
            f"([{down}]^[0,{due}] | {self.visit()})",
            f"([{down}]^[0,{half}] * {self.visit()}{pick(['', ' by one'])})",
            f"([{down}]^[0,{due}] while !{pick('BC')})",
        ]
        odd = [
            f"[{down} & {self.literal()}]^[0,{due}]",
            f"([{down}]^[0,{due}] while !({other}))",
            f"([{down}]^[0,{due}] & ![{other}]^[0,{self.number(0, 3)}])",
            f"([{down} | {other}]^[0,{due}] by {pick(['all', 'one'])})",
            f"([{down}]^[0,{due}] & always^[0,{half}] (!({up}) | [{self.literal()}]^[0,2]))",
            f"(always^[0,{self.number(1, 2)}] [{up} | {other}]^[0,{half}])",
            f"[{up} * {self.literal()}]^[0,{due}]",
            f"[H^1 ({down} | {other})]^[0,{due}]",
            f"({self.formula(half + 1, 2)}{self.maybe(0.3, 'by one')})",
        ]
        return pick(forms if self.is_plain or self.chance(0.3) else odd)

    def rule(self):
        pick, cost = self.pick, f"cost {self.pick([0.5, 1, 2, 3, 7])}"
        forms = [f"relax t -> true cost {pick([4, 9])}", f"relax t -> {self.visit()} {cost}"]
        forms += [f"relax {pick('AB')} -> {pick('BC')} {cost}"]
        forms += [f"relax t late 2 {cost}"] * 2 * self.tasks[0].startswith("[")
        if self.orders:
            forms += [f"relax each shipment -> true cost {pick([2, 4, 9])}"] * 2
            forms += [f"relax {pick(['each shipment', *self.orders])} late 2 {cost}"] * 2
        if self.loads and not self.is_plain:
            when, credit = self.literal(), self.literal()
            forms += [
                f"relax {self.event()} -> {when} {cost}{self.maybe(0.3, 'limit 1')}",
                f"relax {pick('AB')} -> {self.event()} {cost}",
                f"relax !({self.event()}) -> true {cost}",
                f"edits m{self.number(0, 10**6)} {{ start x accept x, y  x -> x  y -> y"
                f"  x -> y when {when} credit {credit} {cost} }}",
            ]
        return pick(forms)

    def whole(self):
        lines, pick = [*self.world()], self.pick
        parts = [self.haul(name) for name in self.loads if name not in self.orders]
        if self.is_crowded and self.chance(0.5 if self.loads else 0.85):
            parts += [self.visit(f"r{n + 1} at ") for n in range(self.team)]
        wanted = pick([1, 2, 2, 3]) - len(self.orders) - len(parts)
        for _ in range(max(wanted, not parts)):
            is_odd = not self.is_plain and self.chance(0.4)
            parts.append(f"({self.formula(self.size, 2)})" if is_odd else self.errand())
        self.tasks = parts[:1]
        formula = " & ".join(["t", *parts[1:], *["all shipments"] * bool(self.orders)])
        if self.chance(0.15) and len(self.orders) + len(parts) < 4:  # More make a vast automaton.
            formula = f"({formula}) * [{pick(['all at ', ''])}{pick('ABC')}]^[0,2]"
        lines += [f"task t = {parts[0]}", f"mission {formula}"]
        lines += dict.fromkeys(self.rule() for _ in range(pick([0, 0, 1, 1, 2])))
        lines.append(self.maybe(0.15, f"lambda {pick([0.5, 2])}"))
        return "\n".join(filter(None, map(str.strip, lines)))


class EventWriter(HaulWriter):
    """Events, often negated, under every operator and in rules. A clock makes their steps count."""

    def __init__(self, seed, features):
        super().__init__(seed, features)
        self.places, self.loads, self.size = "abc", self.loads[:2], min(self.size, 5)
        self.is_plain = False

    def maybe(self, p, text):
        return super().maybe(0.8 if text.startswith("clock") else p, text)

    def literal(self, labels="ABC", negative=0.2):
        atom = f"({self.event()})" if self.chance(0.75) else self.pick("ABC")
        return "!" * self.chance(0.4) + atom

    def whole(self):
        lines, event, soon = [*self.world()], self.event(), self.number(0, 3)
        forms = [self.formula(self.size), self.formula(self.size), self.haul(self.loads[0])]
        forms += [f"H^{soon} !({event})", f"[{self.event()}]^[0,{self.size}] while !({event})"]
        parts = self.random.sample(forms, 2)
        parts = [f"({x})" + self.maybe(0.2 * ("by" not in x), "by one") for x in parts]
        self.tasks = parts[:1]
        lines += [f"task t = {parts[0]}", f"mission t & [{event}]^[0,{self.size}]"]
        lines[-1] += self.maybe(0.5, f"{self.pick('&&*')} ({parts[1]})")
        self.orders.clear()
        lines += dict.fromkeys(self.rule() for _ in range(self.number(0, 2)))
        return "\n".join(filter(None, map(str.strip, lines)))


def without(mission, feature):
    """A mission in which a feature binds no more. Shipments weigh nothing and take no time."""
    match feature:
        case "shipments":
            free = {"weight": 0, "pick_time": 0, "drop_time": 0, "only": None}
            loads = {name: replace(x, **free) for name, x in mission.shipments.items()}
            return replace(mission, shipments=loads)
        case "batteries":
            kinds = {name: replace(kind, battery=None) for name, kind in mission.kinds.items()}
            return replace(mission, kinds=kinds)
    change = {"rooms": ()} if feature == "shared room" else {"clearance": 0}
    return replace(mission, world=replace(mission.world, **change))


def borrowed(seed):
    """A mission of the older families, with their richer formulas, and a battery or less room."""
    from tests.support import families  # Not at the top, as some of them use this module.

    chooser = random.Random(seed)
    pick, plain = chooser.choice, families.FAMILIES
    mission = plain[pick([name for name in plain if name != "losses"])](chooser.randrange(10**6))
    world, kinds, team = mission.world, mission.kinds, mission.team
    if chooser.random() < 0.7:
        figures = {"battery": pick([2, 3, 4, 6, 99]), "idle": pick([0, 0, 0.5, 1])}
        kinds = {name: replace(x, **figures) for name, x in {**kinds, "cart": Kind()}.items()}
        team = tuple(replace(group, kind=group.kind or "cart") for group in team)
        places = [*mission.starts, *world.labels.get("A", ()), *world.places]
        world = replace(world, chargers={x: pick([0, 1, 2]) for x in chooser.sample(places, 2)})
    else:
        room = Room("Lift", 1)
        labels = {**world.labels, "Lift": tuple(chooser.sample(world.places, 2))}
        world = replace(world, labels=labels, rooms=(room,), clearance=pick([0, 1, 2]))
    return unparse(replace(mission, world=world, kinds=kinds, team=team))


@cache
def haul(family, seed):
    """A mission of one of `FAMILIES`. Most have a plan, whose cost one of the features changes."""
    chooser = random.Random(f"{family} {seed}")
    mix = chooser.sample(FEATURES, chooser.choice([2, 2, 3]))
    features = {"mixed": mix, "events": ["shipments"]}.get(family, [family])
    writer = EventWriter if family == "events" else HaulWriter
    for attempt in count():
        own = f"{family} {seed} {attempt}"
        try:
            text = borrowed(own) if family == "borrowed" else writer(own, features).whole()
            mission = parsed(text)
        except twtlc.InputError as error:
            if "start" not in str(error):
                raise
            continue
        with suppress(OverflowError):
            if not (best := optimum(mission, MOST_TRIES)) and seed % 7 != 6:
                continue
            # A feature that does not bind can still mislead a bound.
            is_any = seed % 7 > 4 or attempt > 8 or family in ("events", "borrowed")
            if is_any or best != optimum(without(mission, features[0]), MOST_TRIES):
                return mission
    raise AssertionError


def wander(mission, chooser, steps, plan=None):
    """Random legal routes up to a step, which mostly follow a plan if there is one."""
    yard = Yard(mission, [])
    robots = [Robot(r.name, r.start, (), r.kind) for r in mission.robots]

    def acted(r, robot, step):
        place = robot.moves[-1].target if robot.moves else robot.start
        due = plan.robots[r].actions[len(robot.actions) :] if plan else ()
        names = [x.shipment for x in due if x.start <= step and x.place == place]
        if not plan or chooser.random() < 0.05:
            names = [name for name in mission.shipments if chooser.random() < 0.6]
        for name in names:
            verb = "drop" if any(x.shipment == name for x in robot.actions) else "pick"
            is_busy = robot.actions and robot.actions[-1].end > step
            if yard.may(r, verb, name, place) and not is_busy:
                action = Action(verb, name, place, step, step + yard.time(verb, name))
                robot = replace(robot, actions=(*robot.actions, action))
        return robot

    def moved(r, step):
        robot = robots[r]
        is_away = robot.moves and robot.moves[-1].arrive > step
        if is_away or chooser.random() < (0.08 if plan else 0.2):
            return robot
        robot = acted(r, robot, step)
        place = robot.moves[-1].target if robot.moves else robot.start
        options = yard.edges(r, place, step)
        if plan and chooser.random() < 0.95:
            due = [m for m in plan.robots[r].moves[len(robot.moves) :][:1] if m.depart <= step]
            options = [
                x for x in options if due and (x[0], float(x[1])) == (due[0].target, due[0].cost)
            ]
        if not options or (robot.actions and robot.actions[-1].end > step):
            return robot
        target, cost, time = chooser.choice(options)
        arrive = step + time + (time > 1 and chooser.random() < 0.2)
        return replace(robot, moves=(*robot.moves, Move(place, target, step, arrive, float(cost))))

    def is_legal(routes, step):
        yard.past, yard.now, yard.done = Past(step, routes), step, routes
        with suppress(AssertionError):
            return yard.travel(routes, step) is not None

    for step in range(steps):
        tries = ([moved(r, step) for r in range(len(robots))] for _ in range(5))
        if not (later := next((x for x in tries if is_legal(x, step + 1)), None)):
            return tuple(robots), step
        robots = later
    return tuple(robots), steps


def news(mission, chooser, now, robots, earlier=None):
    """The past in which routes were followed up to `now`, with random news at that step."""
    earlier = earlier or Past(0, ())
    robots = tuple(
        replace(
            robot,
            moves=tuple(x for x in robot.moves if x.depart < now),
            actions=tuple(x for x in robot.actions if x.start < now),
            lost=now
            if robot.lost is None and chooser.random() < 0.15 * (len(robots) > 1)
            else robot.lost,
        )
        for robot in robots
    )
    edges = chooser.choices(mission.world.edges, k=chooser.choice([0, 0, 1]))
    closed = [Closing(now, *chooser.choice([(e.target,), (e.source, e.target)])) for e in edges]
    charges = [
        Gauge(member.name, now, min(chooser.choice([0, 0.5, 1, 2, 3, 9]), member.battery))
        for member, robot in zip(mission.robots, robots, strict=True)
        if member.battery is not None and robot.lost is None and chooser.random() < 0.4
    ]
    return Past(now, robots, (*earlier.closed, *closed), charges=(*earlier.charges, *charges))


def interrupted(mission, seed, plan=None):
    """The mission with a random past, which most likely leaves a plan, if that is not too large."""
    chooser, found = random.Random(f"past {seed}"), mission
    for _ in range(1 + seed % 4):
        robots, now = wander(mission, chooser, chooser.choice([0, 1, 1, 2, 2, 3, 4]), plan)
        later = replace(mission, past=news(mission, chooser, now, robots))
        with suppress(OverflowError):
            best, found = optimum(later, MOST_TRIES), later
            if best is not None:
                break
    return found


def assert_answers(mission, plan):
    """A plan is proved best, valid and prompt, or rightly says that there is none."""
    best = optimum(mission)
    status = "infeasible" if best is None else "optimal"
    assert (plan.status, plan.cost) == (status, approx(best)), f"{plan!r}, but {best} is best"
    if best is not None:
        assert_valid(mission, plan)
        assert_prompt(mission, plan)
