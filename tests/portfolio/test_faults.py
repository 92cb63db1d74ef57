"""A faulty method is dropped with a warning, and the answer is right all the same."""

import warnings
from math import inf

import pytest

import twtlc
from tests.support.cli import run
from tests.support.paths import SAMPLES
from twtlc.errors import FaultError, FaultWarning
from twtlc.ir.routes import Move, Robot
from twtlc.portfolio.loop import Search, SecondOpinion
from twtlc.portfolio.methods import METHODS, chosen

MISSION = """edge s -> near  edge s -> far cost 5  label A at near, far  robots 1 at s
mission [A]^[0,2]"""
CHEAP, DEAR = ([Robot("r1", "s", (Move("s", place, 0, 1),))] for place in ("near", "far"))
NAMES = [method.name for method in METHODS]
QUICK = [method.name for method in METHODS if method.name != "exact"]


@pytest.fixture
def faulty(monkeypatch):
    """Have a method go first, and do one thing."""

    def install(name, work):
        def turns(incumbent):
            work(incumbent)
            yield 0

        monkeypatch.setattr(f"twtlc.engines.{name}.objection", lambda _: None)
        monkeypatch.setattr(f"twtlc.engines.{name}.run", turns)
        rows = [x._replace(delay=-1) if x.name == name else x for x in METHODS]
        monkeypatch.setattr("twtlc.portfolio.methods.METHODS", rows)

    with SecondOpinion(seconds=600).applied():
        yield install


def solved(*names, **options):
    """The plan, and the one warning about a fault."""
    with pytest.warns(FaultWarning) as caught:
        plan = twtlc.solve(MISSION, method=names, **options)
    (warning,) = (str(each.message) for each in caught if each.category is FaultWarning)
    assert "please report this" in warning
    return plan, warning


def outcome(plan, name):
    return next(each for each in plan.stats.methods if each.method == name)


@pytest.mark.parametrize("name", NAMES)
def test_a_bound_that_a_plan_undercuts_is_dropped_with_its_method(faulty, name):
    faulty(name, lambda incumbent: incumbent.prove(3))
    plan, warning = solved()
    assert f"`{name}` proved that there is no plan below 3, but a checked plan costs 1" in warning
    assert (plan.status, plan.cost, plan.bound) == ("optimal", 1, 1)
    assert (outcome(plan, name).outcome, outcome(plan, name).bound) == ("dropped", 3)
    assert plan.stats.route != name


def test_a_bound_above_a_known_plan_is_not_clamped_and_no_later_one_counts(faulty):
    faulty("flow", lambda x: (x.offer(DEAR), x.prove(6), x.prove(5)))
    plan, _ = solved("flow")
    assert (plan.status, plan.cost, plan.bound) == ("feasible", 5, 0)


def test_a_bound_that_only_the_prompt_plan_undercuts_is_dropped(faulty, monkeypatch):
    faulty("flow", lambda x: (x.offer(DEAR), x.prove(5)))
    monkeypatch.setattr(
        "twtlc.plans.evaluator.Evaluator.polished", lambda x, *_: x.judged(CHEAP, 2)
    )
    plan, warning = solved("flow")
    assert "`flow` proved" in warning
    assert (plan.status, plan.cost, plan.bound) == ("feasible", 1, 0)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("error", [ZeroDivisionError, RecursionError, FaultError])
def test_a_method_that_crashes_is_dropped_with_its_bounds(faulty, name, error):
    def work(incumbent):
        incumbent.offer(DEAR)
        incumbent.prove(5)
        raise error("oops")

    faulty(name, work)
    plan, warning = solved()
    assert f"`{name}` crashed ({error.__name__}: " in warning
    assert (plan.status, plan.cost, outcome(plan, name).outcome) == ("optimal", 1, "dropped")


def test_the_plan_of_a_method_that_crashed_stays(faulty):
    faulty("flow", lambda incumbent: (incumbent.offer(DEAR), 1 / 0))
    plan, _ = solved("flow")
    assert (plan.status, plan.cost, plan.stats.found_by) == ("feasible", 5, "flow")


def test_if_the_only_method_crashes_there_is_no_answer(faulty):
    faulty("flow", lambda _: 1 / 0)
    result = run("solve", "-", "--method", "flow", stdin=MISSION, code=70)
    assert "`flow` crashed (ZeroDivisionError" in result.stderr


@pytest.mark.parametrize("name", [(), "pinned", "routing", "product", "exact"])
@pytest.mark.parametrize("error", [ZeroDivisionError, MemoryError])
def test_an_error_in_progress_reaches_the_caller(name, error):
    def progress(cost, bound):
        raise error("the caller's")

    with pytest.raises(error, match="the caller's"):
        twtlc.solve(MISSION, method=name, progress=progress)


def test_a_bound_for_another_question_is_refused():
    mission = twtlc.parse(MISSION + "  relax A -> true cost 0.5")
    strict, lenient = Search(mission, budget=0), Search(mission)
    assert strict.run().cost == 1
    with pytest.raises(FaultError, match="proved for another mission"):
        lenient.incumbent.take(strict.incumbent.proof)
    assert lenient.run().cost == 0.5


@pytest.mark.parametrize("name", QUICK)
@pytest.mark.parametrize("alone", [False, True])
def test_a_false_no_plan_is_overturned_by_the_second_opinion(faulty, name, alone):
    faulty(name, lambda incumbent: incumbent.prove(inf))
    plan, warning = solved(*[name] * alone)
    assert f"`{name}` proved that there is no plan at all" in warning
    assert (plan.status, plan.cost) == ("optimal", 1)


def test_replan_and_explain_get_the_second_opinion_too(faulty):
    old = twtlc.solve(MISSION)
    faulty("pinned", lambda incumbent: incumbent.prove(inf))
    with pytest.warns(FaultWarning, match="`pinned`"):
        assert twtlc.replan(MISSION, old, 0, closed="near", method="pinned").cost == 5
    with pytest.warns(FaultWarning, match="`pinned`"):
        assert twtlc.explain(MISSION).feasible


def test_a_true_no_plan_is_confirmed_by_a_method_that_reads_something_else():
    with SecondOpinion(seconds=600).applied():
        plan = twtlc.solve(MISSION.replace("2]", "0]"), method="pinned")
    agree = {each.method for each in plan.stats.methods if each.infeasible}
    assert plan.status == "infeasible"
    assert {x.reads for x in METHODS if x.name in agree} == {"network", "automata"}


@pytest.mark.parametrize("name", [x for x in NAMES if x != "resume"])
def test_no_method_passes_on_the_false_bound_of_another(faulty, name):
    mission = twtlc.load(SAMPLES / "inspection.twtl")
    best = twtlc.solve(mission).cost
    faulty("resume", lambda incumbent: incumbent.prove(3 * best))
    search = Search(mission, methods=chosen(["resume", name]))
    with warnings.catch_warnings(action="ignore", category=FaultWarning):
        search.run()
    assert search.incumbent.accounts[name].bound <= best + 1e-6
