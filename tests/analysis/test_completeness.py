"""`explain` and `tradeoff` call themselves complete only if no search was cut short."""

from itertools import count

import pytest
from msgspec.structs import replace

import twtlc
from twtlc.errors import LimitError, OutOfTimeError
from twtlc.ir.plan import Plan
from twtlc.portfolio.loop import Search

LINE = "edge s <-> m  edge m <-> a  edge m <-> b  label A at a  label B at b  "
HOPELESS = [
    LINE + "robots 1 at s  mission [H^1 A]^[0,2] & [B]^[0,3]",
    LINE + "robots 1 at s, 1 at m  capacity 1  mission [2 at A]^[0,4]",
    LINE + "closed m -> a, m -> b  robots 1 at s  mission [A]^[0,2]",
]
THREE_WAYS = """
edge s -> a cost 10  edge s -> b cost 8  label A at a  label B at b  robots 1 at s
mission [A]^[0,1]  relax A -> B cost 3  relax A -> true cost 5
"""


def fail(error):
    raise error


FAILURES = {
    "time": lambda _: fail(OutOfTimeError),
    "size": lambda _: fail(LimitError("too large")),
    "unknown": lambda found: Plan("unknown") if isinstance(found, Plan) else fail(OutOfTimeError),
}


def with_each_search_spoilt(monkeypatch, work, spoil):
    """What `work` gives if its second search is spoilt; then if its third is; and so on."""
    real = {name: getattr(Search, name) for name in ("run", "has_plan")}
    for target in count(1):
        calls = count()
        for name, method in real.items():

            def spoilt(search, method=method, calls=calls, target=target, **options):
                found = method(search, **options)
                return spoil(found) if next(calls) == target else found

            monkeypatch.setattr(Search, name, spoilt)
        found = work()
        if next(calls) <= target:
            return
        yield target, found


@pytest.mark.parametrize("failure", FAILURES)
@pytest.mark.parametrize("text", HOPELESS, ids=range(3))
def test_no_search_of_explain_fails_unnoticed(monkeypatch, text, failure):
    def facts(found):
        return found.conflict, found.reason, [repair.text for repair in found.repairs]

    whole = twtlc.explain(mission := twtlc.parse(text))
    assert whole.complete
    spoilt = with_each_search_spoilt(monkeypatch, lambda: twtlc.explain(mission), FAILURES[failure])
    for number, found in spoilt:
        assert not found.complete or facts(found) == facts(whole), f"search {number}"


def test_an_extension_that_is_not_proven_least_is_not_complete(monkeypatch):
    run = Search.run

    def unproven(search):
        return replace(plan, status="feasible") if (plan := run(search)).cost else plan

    monkeypatch.setattr(Search, "run", unproven)
    assert not twtlc.explain(HOPELESS[0]).complete


@pytest.mark.parametrize(
    ("text", "extension"),
    [
        ("[H^9 A]^[0,2] | [H^3 B]^[0,2]", "[H^3 B]^[0,2] by 1 step"),
        # Four steps each are enough for the first three windows, but five for the last are fewer.
        (
            "place a  label A at a  robots 1 at a  mission"
            " ([H^4 A]^[0,0] & [H^5 A]^[0,1] & [H^6 A]^[0,2]) | [H^5 A]^[0,0]",
            "[H^5 A]^[0,0] by 5 steps",
        ),
    ],
)
def test_the_extension_is_the_least_in_total(text, extension):
    found = twtlc.explain(twtlc.parse(text))
    assert (found.complete, found.repairs[0].text) == (True, f"extend the deadline of {extension}")


def test_the_fewest_parts_of_a_bare_formula_are_dropped():
    found = twtlc.explain(twtlc.parse("H^1 A & H^1 B & H^1 (!A & !B)"))
    assert [repair.text for repair in found.repairs] == ["drop H^1 (!A & !B)"]


@pytest.mark.parametrize("failure", FAILURES)
def test_a_trade_off_that_is_cut_short_keeps_its_points(monkeypatch, failure):
    fronts = with_each_search_spoilt(
        monkeypatch, lambda: twtlc.tradeoff(THREE_WAYS), FAILURES[failure]
    )
    assert [
        (front.complete, [(p.revision_cost, p.status, p.bound) for p in front.points])
        for _, front in fronts
    ] == [(False, [(5, "feasible", 0)]), (False, [(3, "feasible", 0), (5, "feasible", 0)])]
