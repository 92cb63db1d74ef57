"""`routing` alone, against exhaustive search and on the shapes that it is meant to prove."""

import random
from itertools import islice
from math import inf

import pytest

import twtlc
from tests.support import exhaustive
from tests.support.missions import SCALE, matters, missions, telling
from tests.support.soundness import assert_each, assert_settles, described
from twtlc.engines.routing import problem
from twtlc.engines.routing.parameters import Routing
from twtlc.engines.routing.services import Detail
from twtlc.portfolio.loop import Search
from twtlc.portfolio.methods import chosen

FAMILIES = {
    "rules": {"features": (), "rules": 2},
    "mixed": {},
    "pasts": {"past": True},
    "jobs": {"features": ("by", "while")},
    "counts": {"features": ("counts", "kinds", "count_rules")},
    "patrols": {"features": "always", "rules": 0},
    "zones": {"features": ("zones", "grid"), "rules": 0},
    "tolls": {"features": ("tolls", "grid"), "rules": 0},
}


@pytest.mark.parametrize("family", FAMILIES)
def test_it_is_sound_and_proves_most_missions(family):
    options = {"features": None, **FAMILIES[family]}
    sample = telling(options.pop("features"), 24 * SCALE, **options)
    hard = {"rules": (11, 14, 19), "jobs": (9, 10, 21), "patrols": (0, 20), "tolls": (18, 23)}
    assert_settles("routing", sample, but=hard.get(family, ()))


@pytest.mark.parametrize("detail", [Detail.FIRST, Detail.ENDS])
@pytest.mark.parametrize("past", [False, True])
def test_no_bound_passes_the_optimum_without_a_plan_to_stop_at(detail, past, monkeypatch):
    def is_tight(mission):
        incumbent = Search(mission).incumbent
        with Routing(region=1).applied():
            list(problem.Problem(incumbent, detail, {}).advance())
        assert incumbent.bound <= exhaustive.optimum(mission) + 1e-9, described(mission)
        return incumbent.bound == pytest.approx(exhaustive.optimum(mission))

    monkeypatch.setattr(problem.Problem, "_drive", lambda *_: False)
    sample = islice(filter(matters, missions(past=past, seed=1)), 12 * SCALE)
    assert_each(is_tight, sample, but=(0, 3, 10))


def zoned(seed):
    """One robot, on a floor large enough to cross a zone before it shuts or after."""
    pick, lines = random.Random(seed), ["grid 6 x 4"]
    cells = [f"({x},{y})" for x in range(6) for y in range(4)]
    lines += [f"{what} at {pick.choice(cells)}" for what in ("label A", "label B", "robots 1")]
    if pick.random() < 0.5:
        ends = f"{pick.choice(cells[:12])} <-> {pick.choice(cells[12:])}"
        lines.append(f"edge {ends} time 3 cost {pick.randint(0, 6)}")
    parts = []
    for zone in "YZ":
        x, y, a, d = pick.randrange(5), pick.randrange(2), pick.randint(0, 7), pick.randint(0, 8)
        lines.append(f"label {zone} at ({x},{y})..({x + pick.randrange(2)},{y + 2})")
        lines += [f"relax !{zone} -> true cost {pick.randint(1, 4)}"] * (pick.random() < 0.3)
        shut, limit = (
            f"[H^{d} !{zone}]^[{a},{a + d}]",
            f"![H^{pick.randint(1, 2)} {zone}]^[{a},{a + d}]",
        )
        parts.append(
            pick.choice(
                [shut, shut, limit, f"[H^{d} !{zone}]^[0,{a + d}]", f"({shut} | [A]^[16,16])"]
            )
        )
    first, second = (f"[H^{pick.randint(0, 2)} {x}]^[0,{pick.randint(5, 14)}]" for x in "AB")
    errands = pick.choice(["{} & {}", "{} * {}", "({} while !Y) * {}", "{} * ({} while !Z)"])
    return twtlc.parse(
        "\n".join([*lines, f"mission {errands.format(first, second)} & {' & '.join(parts)}"])
    )


def test_zones_on_a_larger_floor_agree_with_product_search():
    def agrees(mission):
        exact, search = (
            twtlc.solve(mission, method="product"),
            Search(mission, methods=chosen(["routing"])),
        )
        plan, best = search.run(), inf if exact.cost is None else exact.cost
        assert exact.status in ("optimal", "infeasible")
        assert search.incumbent.bound <= best <= search.incumbent.cost, mission.source
        return plan.status == exact.status

    assert_each(agrees, map(zoned, range(30 * SCALE)), but=(10, 11, 18, 21))


@pytest.mark.parametrize(("way_round", "cost"), [(9, 5), (4.5, 4.5)])
def test_a_robot_in_the_way_is_in_the_bound(way_round, cost):
    text = f"""grid 5 x 1  edge (2,0) <-> bay  edge (0,0) -> (4,0) cost {way_round}
        label G at (4,0)  capacity 1  robots 1 at (0,0), 1 at (2,0)  mission [r1 at G]^[0,9]"""
    assert twtlc.solve(twtlc.parse(text), method="routing").bound == cost


@pytest.mark.parametrize("past", [False, True])
def test_robots_in_the_way_never_lift_the_bound_past_the_optimum(past):
    sample = missions(("capacity", "by", "corridor"), team=3, past=past, rules=0)
    hard = (
        (6, 9, 10, 18, 21, 27) if past else (1, 3, 4, 6, 7, 8, 10, 14, 16, 17, 18, 21, 23, 27, 29)
    )
    assert_settles("routing", islice(sample, 30 * SCALE), but=hard)


HALL = "grid 9 x 5  label A at (8,0)  label B at (0,4)  label Z at (4,0)..(4,3) robots 1 at (0,0) "
CASES = {
    "around a zone": (HALL + "mission H^30 !Z & [A]^[0,30]", 16),
    "through a zone before it shuts": (HALL + "mission [H^9 !Z]^[5,14] & [A]^[0,9]", 8),
    "through a zone once it opens": (HALL + "mission H^10 !Z & [A]^[0,15]", 8),
    "a zone for one phase": (HALL + "mission ([A]^[0,20] while !Z) * [B]^[0,20]", 28),
    "a toll that is cheaper": (HALL + "mission H^30 !Z & [A]^[0,30] relax !Z -> true cost 3", 11),
    "a toll that is dearer": (HALL + "mission H^30 !Z & [A]^[0,30] relax !Z -> true cost 9", 16),
    "a machine's toll": (
        HALL + "mission [A]^[0,30] edits m { start s accept s s -> s when !Z s -> s cost 3 }",
        11,
    ),
    "a limit on staying": (
        "grid 5 x 3  label A at (4,0)  label Z at (1,0)..(3,0)  robots 1 at (0,0) "
        "mission ![H^1 Z]^[0,20] & [A]^[0,20]",
        6,
    ),
    "a robot gets out of a zone": (HALL + "mission [Z]^[0,9] * [H^3 !Z]^[0,9]", 5),
    "a response": (HALL + "mission always^[0,20] (!A | [B]^[0,12]) & [A]^[0,20]", 20),
    "a patrol": (HALL + "mission always^[0,30] [B]^[0,12] & [A]^[0,30]", None),
    "a job stays on one robot": (
        "grid 9 x 1  label P at (1,0)  label D at (7,0)  robots 1 at (0,0), 1 at (8,0) "
        "mission [P]^[0,9] * [D]^[0,9] by one",
        7,
    ),
    "a job's robot joins a crowd on its way": (
        "grid 9 x 1  label P at (2,0)  label M at (4,0)  label D at (8,0)  robots 30 at (0,0) "
        "mission ([P]^[0,9] * [D]^[0,9] by one) & [5 at M]^[0,9]",
        24,
    ),
    "a long patrol": (HALL + "mission always^[0,400] [B]^[0,9]", 4),
    "a step out keeps a phase open": (
        "edge a <-> m  edge s -> b time 6  label A at a  label B at b  robots 1 at a, 1 at s "
        "mission true * [A]^[0,5] * [B]^[0,1]",
        3,
    ),
    "calls that coincide": (
        "edge a <-> b  edge b <-> c  edge b <-> bay  label A at c  label B at b  label C at c "
        "capacity 1  clock cost 1  robots 1 at a, 1 at bay "
        "mission H^3 !C & ((always^[0,2] [B]^[0,1]) * !A)",
        4,
    ),
    "no call is made at all": (
        "edge a <-> b  label B at b  robots 2 at a  mission [!B]^[0,2] | [H^2 B]^[0,3]",
        0,
    ),
    "lateness is a number": (
        "edge a -> b time 40000  label B at b  robots 1 at a  task t = [B]^[0,5]  mission t "
        "relax t late 50000 cost 0.5",
        19998.5,
    ),
    "costs with many digits": (
        "edge a -> b cost 0.1234567890123456  edge b -> c cost 1234.567  label B at b "
        "label C at c  robots 1 at a  mission [B]^[0,5] & [C]^[0,5]",
        1234.6904567890124,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_it_proves(name):
    text, cost = CASES[name]
    plan = twtlc.solve(twtlc.parse(text), method="routing")
    assert (plan.status, plan.cost) == ("infeasible" if cost is None else "optimal", cost)
