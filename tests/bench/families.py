"""Seeded families of missions for the scaling studies."""

import random
import re

from tests.support.paths import BENCHMARKS

CHAIN = "mission [H^1 P0]^[0,3] * [H^2 P1]^[0,5]"


def graph(places, labels=5):
    """A random tree with half as many edges again. Each label has a twentieth of the places."""
    chooser = random.Random(places)
    pairs = [(chooser.randrange(n), n) for n in range(1, places)]
    pairs += [chooser.sample(range(places), 2) for _ in range(places // 2)]
    lines = [f"edge n{a} <-> n{b} cost {chooser.randint(1, 3)}" for a, b in pairs]
    for label in range(labels):
        where = chooser.sample(range(1, places), max(places // 20, 2))
        lines.append(f"edge n0 <-> n{where[0]} cost 12")  # Dear, but there is always a plan.
        lines.append(f"label P{label} at " + ", ".join(f"n{place}" for place in where))
    return "\n".join(lines) + "\n"


def by_places(count):
    return graph(count) + f"robots 10 at n0\n{CHAIN}"


def by_horizon(steps):
    first = steps // 2
    chain = f"[H^1 P0 & H^1 P1]^[0,{first}] * [H^1 P2]^[0,{steps - first - 1}]"
    return graph(20) + f"robots 3 at n0\nmission {chain}"


def by_rules(count):
    chooser, rules = random.Random(count), []
    for _ in range(count):
        wanted = chooser.randrange(2)
        others = chooser.sample([n for n in range(5) if n != wanted], chooser.randint(1, 3))
        given = " & ".join(f"P{n}" for n in others)
        rules.append(f"relax P{wanted} -> {given} cost {chooser.randint(1, 20) / 10}")
    return graph(20) + "\n".join(["robots 3 at n0", CHAIN, *rules])


def by_robots(count):
    return graph(20) + f"robots {count} at n0\n{CHAIN}"


def by_labels(count):
    holds = " & ".join(f"H^1 P{n}" for n in range(count))
    return graph(40, count) + f"robots {count} at n0\nmission [{holds}]^[0,8]"


def keeping_out(name, zone, steps=100):
    """A benchmark with a keep-out zone across its map."""
    text = (BENCHMARKS / f"{name}.twtl").read_text()
    kept = re.sub(r"(?m)^mission (.*)$", rf"mission H^{steps} !Hazard & (\1)", text)
    return f"{kept}\nlabel Hazard at {zone}\n"


def scaled(side=32, window=100, robots=6):
    """One chain of three phases, stretched over a square grid."""
    chooser = random.Random(1)
    cells = [f"({int(chooser.random() * side)},{int(chooser.random() * side)})" for _ in range(10)]
    labels = [f"label P{n} at {cell}" for n, cell in enumerate(cells[1:])]
    phases = [f"[H^1 P{n} & H^2 P{n + 1} & H^3 P{n + 2}]^[0,{window}]" for n in (0, 3, 6)]
    team = f"robots {robots} at {cells[0]}"
    return "\n".join([f"grid {side} x {side}", *labels, team, f"mission {' * '.join(phases)}"])


SCALING = {
    "places": (by_places, [10, 50, 100, 500, 5_000, 50_000]),
    "horizon": (by_horizon, [6, 10, 20, 40, 100, 400]),
    "rules": (by_rules, [1, 5, 10, 20, 40, 80]),
    "robots": (by_robots, [1, 2, 10, 50, 100, 400]),
    "labels": (by_labels, [2, 5, 10, 20, 50, 100]),
}
