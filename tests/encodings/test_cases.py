"""Missions that each turn on one point of the semantics."""

import pytest

import twtlc
from tests.support.plans import assert_prompt

LINE = "edge a <-> m cost 2  edge m <-> b cost 3  label A at a  label B at b "
CASES = {
    "an early finish brings the next deadline forward": (
        "edge a -> b time 4  label A at a  label B at b  robots 1 at a "
        "mission [A]^[0,5] * [B]^[0,1]",
        None,
    ),
    "a robot steps out and back to hold a phase open": (
        "edge a <-> m  edge s -> b time 6  label A at a  label B at b  robots 1 at a, 1 at s "
        "mission true * [A]^[0,5] * [B]^[0,1]",
        3,
    ),
    "a robot cannot wait on an edge of time 1": (
        "edge a -> b  label A at a  label B at b  robots 1 at a  mission A * H^2 (!A & !B) * B",
        None,
    ),
    "a slower edge is taken for its stopping point": (
        "edge a -> b  edge a -> b cost 4 time 2  label A at a  label B at b  robots 1 at a "
        "mission A * H^2 (!A & !B) * B",
        4,
    ),
    "a longer route is taken for a place to wait at": (
        "edge a -> b  edge a -> m  edge m -> b  label A at a  label B at b  robots 1 at a "
        "mission A * H^2 (!A & !B) * B",
        2,
    ),
    "a robot cannot end the plan on an edge of time 1": (
        "edge a -> b  edge a -> c cost 5  label A at a, b  robots 1 at a  mission A * !A",
        5,
    ),
    "a robot is still on an edge at the end": (
        "edge a -> b cost 2 time 50  label A at a  robots 1 at a  mission A * !A",
        2,
    ),
    "a penalty is paid once for the team": (
        f"{LINE} robots 9 at b  mission H^2 A  relax A -> B cost 2",
        6,
    ),
    "an edit is paid once for all conjuncts": (
        f"{LINE} robots 1 at b  mission H^1 A & [H^1 A]^[0,1] & A  relax H^1 A -> H^1 B cost 2",
        2,
    ),
    "a task rule is paid once wherever the task is named": (
        f"{LINE} robots 1 at a  task t = [B]^[0,0]  mission t * t * t  relax t -> true cost 4",
        4,
    ),
    "lateness is shared by every use of the task": (
        f"{LINE} robots 1 at a  task t = [B]^[0,0]  mission t * [A]^[0,1] * t "
        "relax t late 3 cost 1",
        17,
    ),
    "robots take turns within a hold": (
        "edge s -> a time 2  edge a -> b  label A at a  label B at b  robots 1 at a, 1 at s "
        "edge s -> b cost 9  mission H^3 A & [B]^[2,2]",
        2,
    ),
    "a machine must accept at the finish": (
        f"{LINE} robots 1 at a  mission [A]^[0,3]  relax A -> A cost 0 "
        "edits m { start s accept u  s -> s  s -> u when B }",
        None,
    ),
    "a machine that cannot idle charges for waiting": (
        f"{LINE} robots 1 at a  mission [B]^[0,9]  edits m {{ start s accept s  s -> s cost 1 }}",
        8,
    ),
    "a keep-out zone opens when its hold ends": (
        f"{LINE} label Z at m  edge a -> b cost 20  robots 1 at a  mission H^3 !Z & [B]^[0,5]",
        5,
    ),
    "the slow cheap edge is taken when there is time": (
        "edge a -> b cost 9  edge a -> b time 3  label B at b  robots 1 at a  mission [B]^[0,3]",
        1,
    ),
}


@pytest.mark.parametrize("encoding", [None, "timed", "milpe"])
@pytest.mark.parametrize("name", CASES)
def test_case(name, encoding):
    text, cost = CASES[name]
    plan = twtlc.solve(mission := twtlc.parse(text), encoding=encoding)
    assert (plan.status, plan.cost) == ("infeasible" if cost is None else "optimal", cost)
    if cost is not None:
        assert_prompt(mission, plan)


def test_direct_ignores_rules_and_says_so():
    mission = twtlc.parse(f"{LINE} robots 1 at b  mission [A]^[0,2]  relax A -> B cost 1")
    with pytest.warns(twtlc.MissionWarning, match="ignores every rule"):
        plan = twtlc.solve(mission, encoding="direct")
    assert (plan.cost, plan.relaxations) == (5, ())


@pytest.mark.parametrize("encoding", [None, "timed", "milpe", "direct"])
@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_very_small_and_very_large_costs(unit, encoding):
    text = f"edge a -> b cost {3 * unit:f}  edge a -> m cost {unit:f}  edge m -> b cost {unit:f} "
    mission = twtlc.parse(f"{text} label B at b  robots 1 at a  mission [B]^[0,3]")
    assert twtlc.solve(mission, encoding=encoding).cost == 2 * unit


def test_costs_below_the_solvers_epsilon_are_not_lost():
    text = "edge a -> b cost 3e-12  edge a -> b cost 1e-12 time 2  clock cost 1e-13 "
    mission = twtlc.parse(f"{text} label B at b  robots 1 at a  mission [B]^[0,3]")
    assert twtlc.solve(mission, encoding="timed").cost == 1.2e-12


@pytest.mark.filterwarnings("ignore:costs in the model range")
@pytest.mark.parametrize("method", ["exact", "pinned"])
@pytest.mark.parametrize("other", ["0", "1", "1e15"])
@pytest.mark.parametrize("power", [12, 20, 25, 300, 310])
def test_tiny_costs_alone_or_beside_large_ones(power, other, method):
    mission = twtlc.parse(
        f"""edge a -> b cost 3e-{power}  edge a -> m cost 1e-{power}  edge m -> b cost 1e-{power}
        edge a -> c cost {other}  label B at b  label C at c  robots 1 at a
        mission [B]^[0,3] | [{"H^9" if other == "0" else ""} C]^[0,3]"""
    )
    plan = twtlc.solve(mission, method=method)
    assert (plan.status, plan.cost) == ("optimal", float(f"2e-{power}"))


def test_costs_too_far_apart_get_a_warning():
    text = "edge a -> b cost 1000000000  edge a -> c cost 0.000001  label B at b  label C at c "
    with pytest.warns(twtlc.MissionWarning, match="range from 1e-06 to 1000000000"):
        plan = twtlc.solve(twtlc.parse(f"{text} robots 2 at a  mission [B & C]^[0,3]"))
    assert plan.cost == 1000000000.000001


def test_a_chain_of_relaxable_tasks_compiles_to_a_model_of_linear_size():
    def variables(count):
        tasks = "".join(
            f"task t{n} = [H^1 {'AB'[n % 2]}]^[0,3] relax t{n} late 5 cost 1 "
            f"relax t{n} -> true cost 7 "
            for n in range(count)
        )
        chain = " * ".join(f"t{n}" for n in range(count))
        mission = twtlc.parse(f"{LINE} robots 1 at m {tasks} mission {chain}")
        return len(twtlc.emit(mission).program.names)

    assert variables(20) < 2.2 * variables(10) < 5 * variables(5)


def test_direct_refuses_a_machine_that_every_plan_must_run():
    text = f"{LINE} robots 1 at a  mission A  edits m {{ start s accept s  s -> s cost 1 }}"
    with pytest.raises(twtlc.InputError, match="every plan must run this one"):
        twtlc.solve(twtlc.parse(text), encoding="direct")


def test_a_cost_past_what_the_solver_reads_is_refused():
    text = f"{LINE} robots 1 at m  mission A  relax A -> true cost 1e12  lambda 1e9"
    with pytest.raises(twtlc.LimitError, match="lambda times a penalty"):
        twtlc.solve(twtlc.parse(text), encoding="timed")


def test_labels_on_large_regions_need_only_a_small_model():
    world = (
        "grid 30 x 30  label A at (15,15)..(29,29)  label B at (0,10)..(14,29) robots 1 at (0,0)"
    )
    with twtlc.limited(variables=5000):
        plan = twtlc.solve(twtlc.parse(f"{world} mission [H^1 A]^[0,60] * [H^1 B]^[0,40]"))
    assert (plan.status, plan.cost) == ("optimal", 31)
