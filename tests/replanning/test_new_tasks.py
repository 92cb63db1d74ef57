"""A task that is written into the mission during a run may be met by what came before it."""

import pytest
from msgspec.structs import replace

import twtlc
from twtlc.errors import diverted_warnings

WORLD = """
edge dock <-> pick  edge pick <-> drop  edge drop <-> far time 5
label Pick at pick  label Drop at drop  label Far at far  label Dock at dock  robots 1 at dock
task order = [Pick]^[0,30] * [Drop]^[0,30] by one
task again = [Pick]^[0,30] * [Drop]^[0,30] by one
task far = [Far]^[0,20]
"""


def warnings(before, after, at=5, **fields):
    old, new = (twtlc.parse(f"{WORLD} mission {formula}") for formula in (before, after))
    plan, heard = replace(twtlc.solve(old), **fields), []
    with diverted_warnings(heard.append):
        twtlc.replan(new, twtlc.replan(new, plan, at), at + 1)
    return heard


@pytest.mark.parametrize(
    ("before", "after", "at", "start", "deeds"),
    [
        ("far", "far & order", 5, "the new task order", "Pick at step 1 and Drop at step 2"),
        ("far", "order * far", 2, "the new task order", "Pick at step 1"),
        ("far & order", "far & again", 5, "the new task again", "and Drop at step 2"),
        ("far", "[far & [Drop | Far]^[0,9]]^[0,30]", 5, "a new part", ": Drop at step 2"),
        ("far & [Pick]^[0,9]", "far & [Pick]^[0,9] & [Pick]^[0,40]", 5, "a new part", "step 1"),
    ],
)
def test_a_new_task_that_the_past_meets_gets_one_warning(before, after, at, start, deeds):
    (warning,) = warnings(before, after, at)
    assert warning.message.startswith(start) and warning.message.endswith(deeds)
    assert "--add" in warning.fix


@pytest.mark.parametrize(
    ("before", "after", "at"),
    [
        ("far & order", "far & order", 5),
        ("far & (order | again)", "far & (again | order)", 5),
        ("far & [Pick]^[0,9]", "[Pick]^[0,19] & far  lambda 2", 5),
        ("far", "far & order", 1),
        ("far", "far & [Drop]^[8,30]", 5),
        ("far", "far & [H^3 !Dock]^[0,9]", 5),
    ],
)
def test_no_false_alarm(before, after, at):
    assert warnings(before, after, at) == []


def test_a_plan_that_does_not_record_its_tasks_gets_no_warning():
    assert warnings("far & order", "far & order", asked=None) == []
