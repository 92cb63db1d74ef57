"""A search, held to the brute force."""

from contextlib import contextmanager
from math import inf

from msgspec import json
from pytest import approx

from tests.support import exhaustive
from tests.support.lemma import assert_fits
from tests.support.missions import SCALE
from twtlc.portfolio.loop import Search
from twtlc.portfolio.methods import chosen


def described(mission):
    """What it takes to see a mission again."""
    return mission.source + (f"\n// {json.encode(mission.past).decode()}" if mission.past else "")


@contextmanager
def naming(mission, *facts):
    """Whatever goes wrong in a block shows the mission."""
    try:
        yield
    except Exception as error:
        error.add_note("\n".join([described(mission), *map(str, facts)]))
        raise


def assert_valid(mission, plan):
    """The plan is legal, keeps the past, finishes and costs as it says, and fits its network."""
    with naming(mission, plan.robots):
        control, revision = exhaustive.plan_costs(mission, plan)
        whole = control + exhaustive.exact(mission.weight) * revision
        costs = plan.control_cost, plan.revision_cost, plan.cost
        assert costs == approx((control, revision, whole)), f"it costs {control} and {revision}"
        assert_fits(mission, plan)


def assert_sound(mission, method=(), **options):
    """Run a method, a list of them, or all. No plan, bound or status may be wrong.

    Returns whether the optimum, or that there is no plan, was proved. `options` go to `Search`.
    """
    search = Search(
        mission, methods=chosen([method] if isinstance(method, str) else method), **options
    )
    with naming(mission):
        plan, best = search.run(), exhaustive.optimum(mission)
    best, bound = inf if best is None else best, search.incumbent.bound
    facts = f"{plan!r} with bound {bound}, but the optimum is {best}\n{described(mission)}"
    assert bound <= best + 1e-6, facts
    if plan.cost is not None:
        assert_valid(mission, plan)
        assert plan.bound - 1e-6 <= best <= plan.cost + 1e-6, facts
    if proved := plan.status in ("optimal", "infeasible"):
        assert (inf if plan.cost is None else plan.cost) == approx(best), facts
    return proved


def assert_each(test, cases, but=()):
    """`test` is true of each mission, but for those whose numbers are listed as known to be hard.

    A longer run has other missions, so there only what `test` itself asserts counts.
    """
    hard = {n: mission for n, mission in enumerate(cases) if not test(mission)}
    new = [n for n in hard if n not in but and SCALE == 1]
    assert not new, f"too hard: {list(hard)}; number {new[0]} is\n{described(hard[new[0]])}"


def assert_settles(method, cases, but=()):
    """A method is sound on each mission, and proves its answer, but on those that are listed."""
    assert_each(lambda mission: assert_sound(mission, method), cases, but)
