"""Families of miniature missions, each a function of a seed. Every method suits some."""

import random

from msgspec.structs import replace

import twtlc
from tests.support.crowded import like_robots, own_goals
from tests.support.exhaustive import optimum
from tests.support.formulas import FormulaWriter
from tests.support.missions import (
    SHAPES,
    TeamWriter,
    Writer,
    mixed_features,
    mixed_preferences,
    random_mission,
    random_past,
)


def mixed(seed):
    return random_mission(
        seed, SHAPES[seed % 4], mixed_preferences(seed, 2), 4, mixed_features(seed)
    )


def chains(seed):
    """Like robots, one phase after another."""
    features = random.Random(seed).sample(["zones", "tolls", "clock", "while", "grid"], 2)
    return random_mission(seed, "chain", mixed_preferences(seed, 2), 7, tuple(features))


def nested(seed):
    """Every operator inside every other."""
    mission = twtlc.parse(FormulaWriter(seed).whole())
    return mission if mission.horizon() <= 9 else nested(seed + 1_000_003)


def errands(seed):
    """Visits, jobs and patrols side by side, with time to take them in several orders."""
    writer = TeamWriter(seed, 7, random.Random(seed).sample(["kinds", "grid", "clock"], 1), team=2)
    pick, number = writer.pick, writer.number

    def visit(labels="AAB"):
        return f"[H^{pick([0, 0, 1, 2])} {pick(labels)}]^[{pick([0, 0, 2])},{number(4, 7)}]"

    def errand():
        return pick(
            [
                *(visit(), visit("BC"), f"({visit()} | {visit('C')})", f"({visit()} while !C)"),
                f"([A]^[0,4] * [{pick('BC')}]^[0,3] by one)",
                f"(always^[0,{number(2, 5)}] ({pick(['', '', '!B | '])}[{pick('AC')}]^[0,3]))",
                f"(![H^{number(0, 2)} C]^[0,6])",
            ]
        )

    rules = ["t late 2 cost 0.5", "t -> true cost 3", "A -> C cost 1", "!C -> true cost 0.5"]
    lines = [
        f"task t = {visit()}",
        f"mission t & {' & '.join(errand() for _ in range(number(1, 2)))}",
    ]
    lines += [f"relax {rule}" for rule in writer.random.sample(rules, pick([0, 0, 1, 2]))]
    return twtlc.parse("\n".join([*writer.world(), *lines]))


def tours(seed):
    """Many stops, some of them in pairs for one robot, on a map with short cuts that cost more."""
    writer = Writer(f"tours {seed}")
    pick, number, places = writer.pick, writer.number, range(writer.number(4, 6))
    pairs = [(number(0, n - 1), n) for n in places[1:]]
    pairs += [writer.random.sample(places, 2) for _ in range(4)]
    lines = [
        f"edge p{a} {pick(['<->', '<->', '->'])} p{b} cost {number(0, 6)} time {pick([1, 1, 2, 3])}"
        for a, b in pairs
    ]
    lines += [f"label P{n} at p{n}{pick(['', '', '', f', p{pick(places)}'])}" for n in places]
    lines += [
        "robots " + ", ".join(f"1 at p{pick([0, pick(places)])}" for _ in range(number(1, 2)))
    ]
    lines += ["clock cost 1"] * writer.chance(0.2)

    def visit():
        opens = pick([0, 0, number(1, 5)])
        return f"[H^{pick([0, 0, 1])} P{pick(places)}]^[{opens},{opens + number(3, 8)}]"

    for n in range(stops := number(2, 4)):
        if writer.chance(0.25):
            lines.append(f"task t{n} = {visit()} * {visit()} {pick(['by one', 'by one', ''])}")
        else:
            rule = pick(["-> true cost 4", "late 2 cost 1", f"-> {visit()} cost 1"])
            lines += [f"task t{n} = {visit()}", *[f"relax t{n} {rule}"] * writer.chance(0.25)]
    return twtlc.parse("\n".join([*lines, "mission " + " & ".join(f"t{n}" for n in range(stops))]))


def crossings(seed):
    """Robots that are in each other's way, with any rules."""
    chooser = random.Random(f"crossings {seed}")
    features = "capacity", *chooser.sample(["by", "counts", "kinds", "zones", "clock", "while"], 2)
    floor = chooser.choice(["corridor", "grid"])
    return random_mission(seed, SHAPES[seed % 4], mixed_preferences(seed, 1), 5, (*features, floor))


def muster(twist, seed):
    """Phases that want two or three robots at once, against the clock, on six cells."""
    pick = random.Random(f"{twist} {seed}")
    cells = [f"({x},{y})" for x in range(3) for y in range(2)]
    lines = ["grid 3 x 2", f"clock cost {pick.choice([0.5, 1, 3])}"]
    for _ in range(2):
        a, b = pick.sample(cells, 2)
        lines.append(f"edge {a} -> {b} time {pick.randint(1, 3)} cost {pick.choice([0, 0.5, 4])}")
    lines += [f"label {x} at {', '.join(pick.sample(cells, pick.randint(1, 3)))}" for x in "ABC"]
    lines += [f"label Z at {pick.choice(cells)}", *["capacity 2"] * (pick.random() < 0.3)]
    lines += ["kind slow has arm time 2"] * (twist == "kinds")
    for n, cell in enumerate(pick.sample(cells, pick.choice([2, 2, 3]))):
        lines.append(f"robots 1 {'slow' * (twist == 'kinds' and not n)} at {cell}")
    counts = ["2 at A", "2 at B", "A", "B", "C", "!C", *["arm at B"] * 2 * (twist == "kinds")]
    phases = []
    for n in range(pick.randint(1, 3)):
        first = pick.choice(counts if n else counts[:2])
        holds = [first, *pick.sample(counts[2:], pick.randint(0, 1))]
        body = pick.choice([" & ", " & ", " * "]).join(
            f"H^{pick.choice([0, 0, 1, 2])} ({each})" for each in holds
        )
        phase = f"[{body}]^[{pick.choice([0, 0, 1])},{pick.randint(4, 7)}]"
        phases.append(f"({phase} while !Z)" if twist == "zones" and pick.random() < 0.6 else phase)
    steady = f" & H^{pick.randint(1, 6)} !Z" * (twist == "zones" and pick.random() < 0.4)
    rules = [
        "(2 at A) -> A",
        "(2 at B) -> C",
        "C -> true",
        "!C -> Z",
        "!A -> true",
        "H^1 B -> H^1 A",
    ]
    for rule in pick.sample(rules, pick.randint(1, 2)) if twist in ("rules", "past") else ():
        lines.append(
            f"relax {rule} cost {pick.choice([0.5, 2])}{pick.choice(['', '', ' limit 1'])}"
        )
    mission = twtlc.parse("\n".join([*lines, f"mission ({' * '.join(phases)}){steady}"]))
    return random_past(mission, seed) if twist == "past" else mission


def musters(seed):
    return muster(random.Random(seed).choice(["plain", "plain", "rules", "zones", "kinds"]), seed)


def races(seed):
    """Like robots on a crowded floor, against the clock."""
    source = like_robots(seed).source
    return twtlc.parse(source + "\nclock cost 1" * ("clock" not in source))


def losses(seed):
    """`all`, with a robot lost at the very step of the replanning, at which it still counts."""
    writer = TeamWriter(seed, 4, ("counts",))
    pick, number = writer.pick, writer.number

    def everyone():
        return f"{pick(['', '!'])}(all at {pick('ABC')})"

    visit = f"[{pick(['A', 'B', 'all at A', 'H^1 (all at B)'])}]^[0,{number(2, 5)}]"
    forms = [
        f"{visit} & H^{number(0, 3)} {everyone()}",
        f"({visit} while {everyone()}) & [B]^[0,4]",
        f"[{everyone()}]^[0,{number(0, 2)}] {pick('*&')} {visit}",
        f"{visit} & always^[0,2] ({everyone()} | [B]^[0,2])",
    ]
    mission = random_past(twtlc.parse("\n".join([*writer.world(), f"mission {pick(forms)}"])), seed)
    past, lost = mission.past, number(0, writer.team - 1)
    robots = [
        replace(r, lost=past.step) if n == lost and r.lost is None else r
        for n, r in enumerate(past.robots)
    ]
    return replace(mission, past=replace(past, robots=tuple(robots)))


def loops(seed):
    """Edges from a place to itself, on which a robot can hide."""
    chooser = random.Random(f"loops {seed}")
    mission = chooser.choice([mixed, chains, errands, like_robots])(seed)
    places = [*mission.starts, *(p for own in mission.world.labels.values() for p in own)]
    edges = (
        f"edge {p} -> {p} cost {chooser.choice([0, 0.5])} time {chooser.randint(1, 3)}"
        for p in (f"({x})" if "," in x else x for x in chooser.sample(places, 3))
    )
    return twtlc.parse("\n".join([mission.source, *edges]))


_ROOMY, _CROWDED = (mixed, chains, nested, errands, tours), (crossings, like_robots, own_goals)
FAMILIES = {each.__name__: each for each in (*_ROOMY, *_CROWDED, musters, races, losses, loops)}


def case(family, seed, *, past=False):
    """A mission that most likely has a plan of some cost, as only then can a bound be too high."""
    for attempt in range(20):
        mission = FAMILIES[family](20 * seed + attempt)
        if past and not mission.past:
            mission = random_past(mission, seed)
        if optimum(mission):
            break
    return mission
