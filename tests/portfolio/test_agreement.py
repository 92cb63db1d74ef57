"""Missions too large for exhaustive search: no method's bound may pass another's checked plan."""

import random
from math import inf

import pytest

import twtlc
from tests.support.missions import SCALE
from tests.support.soundness import naming
from tests.support.withholding import alone
from twtlc.portfolio.methods import METHODS


def mixed_team(seed):
    """Kinds that gather, jobs, shipments, zones and rules, on a small floor."""
    pick = random.Random(seed)
    cells = [f"({x},{y})" for x in range(5) for y in range(4)]
    battery = pick.choice(["", "", " battery 12", " battery 14 idle 0.5"])
    lines = ["grid 5 x 4", f"kind tug has arm carries {pick.randint(1, 2)}{battery}"]
    lines += ["kind drone has camera cost 2", f"charger at {pick.choice(cells)} rate 3"]
    lines += [f"label {x} at {', '.join(pick.sample(cells, pick.randint(1, 2)))}" for x in "ABCDZ"]
    kinds = ["tug", "drone", pick.choice(["tug", "drone"])]
    pick.shuffle(kinds)
    lines += [f"robots 1 {kind} at {pick.choice(cells)}" for kind in kinds]
    lines += ["clock cost 0.5"] * (pick.random() < 0.2)

    def visit():
        who = pick.choice(["", "", "camera at ", "arm at ", "2 at "])
        return f"[H^{pick.randint(0, 2)} ({who}{pick.choice('ABCD')})]^[{pick.randint(0, 3)},14]"

    def part(n):
        a, b = pick.sample("ABCD", 2)
        shipment = f"shipment s{n} from {a} to {b} time {pick.randint(0, 1)}"
        match pick.randrange(7):
            case 0:
                return f"([{a}]^[0,9] * [H^1 {b}]^[0,7] by {pick.choice(['one', 'arm'])})"
            case 1:
                lines.append(f"{shipment} ready {pick.randint(0, 4)} due 16")
                return f"s{n}"
            case 2:
                lines.append(shipment)
                return f"[drop s{n}]^[0,15]"
            case 3:
                return f"({visit()} | {visit()})"
            case 4:
                return f"({visit()} while !Z)"
        return visit()

    tasks = [f"t{n}" for n in range(pick.randint(2, 4))]
    for n, task in enumerate(tasks):
        lines.append(f"task {task} = {part(n)}")
        lines += [f"relax {task} -> true cost {pick.randint(2, 9)}"] * (pick.random() < 0.25)
    home = f" * [all {pick.choice(['', 'tug', 'drone'])} at {pick.choice('AD')}]^[0,9]"
    lines.append(f"mission ({' & '.join(tasks)}){home * (pick.random() < 0.6)}")
    return twtlc.parse("\n".join(lines))


@pytest.mark.parametrize("seed", range(12 * SCALE))
def test_no_bound_passes_a_checked_plan(seed):
    mission = mixed_team(seed)
    with naming(mission):
        runs = {m.name: alone(mission, m, most=0.5) for m in METHODS if m.reads == "network"}
        least = min((plan.cost for run in runs.values() for plan in run.plans), default=inf)
        for name, run in runs.items():
            assert max(run.claims, default=0) <= least + 1e-6, f"{name} passes {least}"
