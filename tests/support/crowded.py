"""Miniature missions on floors where robots are in each other's way."""

import random
from itertools import pairwise

from tests.support.missions import random_past
from twtlc import parse


def corridor(chooser, places):
    """A corridor with dead ends, and sometimes a loop. Some edges are long, free or one-way."""
    hall = chooser.randint(max(2, len(places) - 3), len(places))
    pairs = list(pairwise(places[:hall]))
    pairs += [(chooser.choice(places[:n]), places[n]) for n in range(hall, len(places))]
    pairs += [tuple(chooser.sample(places, 2)) for _ in range(chooser.choice([0, 0, 1, 2]))]
    costs = chooser.choice([[1], [1], [1, 2, 3], [0, 1], [0.1, 0.25, 1 / 3]])
    times = chooser.choice([[1], [1], [1, 1, 2, 3]])
    lines = [
        f"edge {a} {'->' if chooser.random() < 0.07 else '<->'} {b} "
        f"cost {chooser.choice(costs)} time {chooser.choice(times)}"
        for a, b in pairs
    ]
    wide = [f"capacity 2 at {chooser.choice(places)}"] * (chooser.random() < 0.25)
    return [*lines, "capacity 1", *wide]


def _finished(chooser, lines, seed, past):
    lines += [f"clock cost {chooser.choice([0.5, 1, 3])}"] * (chooser.random() < 0.2)
    mission = parse("\n".join(lines))
    return random_past(mission, seed) if past else mission


def like_robots(seed, *, past=False):
    """Two or three like robots, and phases of counts with holds, zones and rules."""
    chooser = random.Random(f"like {seed}")
    places, robots = [f"p{n}" for n in range(chooser.randint(4, 7))], chooser.randint(2, 3)
    lines = corridor(chooser, places)
    for label in "ABC":
        lines += [f"label {label} at {', '.join(chooser.sample(places, chooser.randint(1, 3)))}"]
    lines += [f"label Z at {chooser.choice(places)}"]
    lines += ["robots " + ", ".join(f"1 at {p}" for p in chooser.sample(places, robots))]

    def count():
        how = chooser.choice(["", "", "", "2 at", "2 at", "all at", "1 at each", "!", "!2 at"])
        return f"H^{chooser.choice([0, 0, 0, 1, 2])} ({how} {chooser.choice('ABC')})"

    def phase():
        body = chooser.choice([" & ", " & ", " & ", " * "]).join(
            count() for _ in range(chooser.randint(1, 2))
        )
        window = f"[{body}]^[{chooser.choice([0, 0, 0, 1, 2])},{chooser.randint(3, 6)}]"
        return f"({window} while !Z)" if chooser.random() < 0.15 else window

    lines += [f"task first = {phase()}"]
    formula = "first" + f" * {phase()}" * (chooser.random() < 0.4)
    formula += f" & H^{chooser.randint(1, 4)} !Z" * (chooser.random() < 0.15)
    rules = ["relax first late 2 cost 0.5", "relax A -> B cost 2", "relax first -> true cost 3"]
    lines += [f"mission {formula}", *chooser.sample(rules, chooser.choice([0, 0, 0, 1]))]
    return _finished(chooser, lines, seed, past)


def own_goals(seed, *, past=False):
    """Two or three robots, some of them slow or idle, that each have places to go to."""
    chooser = random.Random(f"own {seed}")
    places, robots = [f"p{n}" for n in range(chooser.randint(4, 7))], chooser.randint(2, 3)
    lines = [*corridor(chooser, places), "kind slow time 2 kind dear cost 2"]
    lines += [f"label P{n} at {place}" for n, place in enumerate(places)]
    kinds = chooser.choice([[""], [""], ["", "slow", "dear"]])
    starts = chooser.sample(places, robots)
    lines += ["robots " + ", ".join(f"1 {chooser.choice(kinds)} at {p}" for p in starts)]

    def phase(longest):
        busy = chooser.sample(range(1, robots + 1), chooser.randint(robots - 1, robots))
        goals = zip(busy, chooser.sample(range(len(places)), robots), strict=False)
        posts = [f"H^{chooser.choice([0, 0, 0, 1])} r{r} at P{goal}" for r, goal in goals]
        window = f"^[{chooser.choice([0, 0, 0, 2])},{chooser.randint(4, longest)}]"
        if chooser.random() < 0.25:
            legs = [f"[H^{chooser.randint(0, 1)} P{chooser.randint(0, 3)}]^[0,3]" for _ in "abc"]
            who = chooser.choice(["one", "one", "all"])
            return f"({legs[0]} * {legs[1]} by one) & ({legs[2]} by {who})"
        if chooser.random() < 0.6:
            return f"[{' & '.join(posts)}]{window}"
        return "(" + " & ".join(f"[{post}]{window}" for post in posts) + ")"

    twice = chooser.random() < 0.3
    lines += [f"task first = {phase(6 if twice else 9)}"]
    lines += ["mission first" + f" * {phase(5)}" * twice]
    lines += ["relax first late 2 cost 0.5"] * (chooser.random() < 0.1 and "*" not in lines[-2])
    return _finished(chooser, lines, seed, past)


def scattered(chooser, side, robots, formula):
    """The text of a mission on a grid with racks. Robot n's own goal is Gn, and all are Goal."""
    racks = [(x, y) for x in range(1, side, 3) for y in range(side) if y % 4]
    cells = [f"({x},{y})" for x in range(side) for y in range(side) if (x, y) not in racks]
    places = chooser.sample(cells, 2 * robots)
    return "\n".join(
        [
            f"grid {side} x {side}  capacity 1",
            "closed " + ", ".join(f"({x},{y})" for x, y in racks),
            "robots " + ", ".join(f"1 at {place}" for place in places[:robots]),
            "label Goal at " + ", ".join(places[robots:]),
            *(f"label G{n} at {place}" for n, place in enumerate(places[robots:], 1)),
            f"mission {formula}",
        ]
    )
