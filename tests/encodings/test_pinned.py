"""The pinned model, as a bound and as an exact model, against exhaustive search."""

import random
from itertools import count, islice

import pytest

import twtlc
from tests.support import exhaustive
from tests.support.missions import SCALE, matters, missions, random_past
from tests.support.soundness import assert_settles, assert_valid
from twtlc.encodings import punctual
from twtlc.encodings.pinned import pinnable
from twtlc.engines.pinned.parameters import Pinned
from twtlc.ir.model import Solution
from twtlc.passes.tasks import tasks
from twtlc.portfolio.loop import Search
from twtlc.portfolio.methods import chosen


def chains(features, number, **options):
    found = (m for m in missions(features, rules=2, **options) if pinnable(tasks(m)))
    return islice((m for n, m in enumerate(found) if n % 4 == 0 or matters(m)), number * SCALE)


@pytest.mark.parametrize(
    "features", [(), None, ("counts", "count_rules", "kinds"), ("counts", "capacity"), "wide_late"]
)
def test_pinned_alone_is_sound_and_mostly_enough(features):
    hard = {None: (8,), ("counts", "capacity"): (1, 7, 8, 14)}
    assert_settles("pinned", chains(features, 15), but=hard.get(features, ()))


def test_pinned_replans():
    sample = list(chains(None, 15, past=True))
    for seed, mission in enumerate(chains(("counts", "count_rules"), 20, size=5)):
        plan = twtlc.solve(mission, method="pinned")
        sample.append(random_past(mission, seed, plan if plan.robots else None))
    assert_settles("pinned", sample, but=(2, 5, 11, 29))


def test_leaving_out_what_a_first_plans_cost_rules_out():
    with Pinned(many_places=0).applied():
        assert_settles("pinned", [*chains((), 15), *chains(("counts", "kinds"), 15)], but=(28,))


def test_robots_that_are_counted_have_to_fit():
    world = "grid 6 x 1  label A at (3,0)..(5,0)  robots 1 at (0,0), 1 at (1,0), 1 at (2,0)"
    mission = twtlc.parse(f"{world} capacity 1  mission [3 at A]^[0,9]")
    (search := Search(mission, methods=chosen(["pinned"]))).run()
    assert search.incumbent.bound == 9


def phases(seed):
    """A chain on a small floor, where routes often cross the places of other phases."""
    pick = random.Random(seed)
    width, height = pick.choice([(5, 1), (3, 2), (3, 3)])
    cells = [f"({x},{y})" for x in range(width) for y in range(height)]
    spots = [*pick.sample(cells, 5), pick.choice(cells)]

    def window():
        holds = [f"H^{pick.choice([0, 0, 1])} {x}" for x in pick.sample("ABCD", pick.randint(1, 2))]
        return f"[{pick.choice([' & ', ' | ', ' * ']).join(holds)}]^[0,{pick.randint(2, 4)}]"

    def phase():
        return f"({window()} | {window()})" if pick.random() < 0.15 else window()

    lines = [f"grid {width} x {height}", f"robots 1 at {spots[4]}, 1 at {spots[5]}"]
    lines += [f"label {x} at {spot}" for x, spot in zip("ABCD", spots, strict=False)]
    zone = pick.choice(
        ["", "", "H^3 !Z & ", "![Z]^[1,4] & ", "[H^2 !Z]^[1,4] & ", "![H^1 Z]^[0,5] & "]
    )
    lines += [f"label Z at {pick.choice(cells)}", f"mission {zone}{phase()} * {phase()}"]
    rule = pick.choice(["", "", "A -> B", "B -> true", "C & Z -> D", "!Z -> true"])
    return twtlc.parse("\n".join([*lines, rule and f"relax {rule} cost 1"]))


def test_where_pinned_is_called_exact_every_solution_is_a_plan():
    exact = refused = 0
    for seed in count():
        if (model := punctual.encode(tasks(mission := phases(seed)))) is None:
            refused += 1
            continue
        best = twtlc.decode(model := model.stamped(), twtlc.solve_model(model))
        assert best.cost == exhaustive.optimum(mission), mission.source
        if best.cost is not None:
            # Any other solution must do too, such as one in which robots wander all they can.
            pick, program = random.Random(seed), model.program
            program.control = {v: pick.uniform(-2, 1) for v in range(1, len(program.names))}
            solution = Solution(False, twtlc.solve_model(model).values)
            assert_valid(mission, twtlc.decode(model, solution))
            if (exact := exact + 1) == 25 * SCALE:
                break
    assert refused > exact


@pytest.mark.parametrize(("second", "encoding"), [("B & C", "pinned"), ("A", "timed")])
def test_a_long_chain_compiles_to_pinned_unless_a_phase_can_finish_early(second, encoding):
    world = "grid 9 x 9  label A at (0,8)  label B at (8,0)  label C at (7,7)  label D at (3,4)"
    formula = f"[H^1 A]^[0,30] * [H^1 ({second})]^[0,30] * [H^1 D]^[0,30] * [B & C]^[0,30]"
    model = twtlc.emit(twtlc.parse(f"{world} robots 2 at (1,1)  mission {formula}"))
    assert (model.decoder.encoding, model.decoder.exact) == (encoding, True)
