"""A program that uses every public name and argument of the first release. It must not change."""

import sys
import warnings
from pathlib import Path

import networkx

from twtlc import (
    Dfa,
    Explanation,
    FaultError,
    Guards,
    InputError,
    Interrupted,
    LimitError,
    Mission,
    MissionWarning,
    Model,
    Plan,
    Product,
    Solution,
    Tradeoff,
    Validity,
    Verdict,
    check,
    decode,
    dfa,
    draw,
    emit,
    explain,
    guards,
    limited,
    load,
    parse,
    product,
    read,
    report,
    solve,
    solve_model,
    tradeoff,
    unparse,
    write,
)

WORLD = "edge s <-> a cost 5  edge s <-> b  label A at a  label B at b  robots 1 at s  "
TEXT = WORLD + "mission [H^1 A]^[0,3]  relax A -> B cost 1  lambda 0.5"

mission = parse(text=TEXT, file="m.twtl", folder=".", graph=None)
assert isinstance(mission, Mission)
assert (mission.weight, parse(unparse(mission=mission)).weight) == (0.5, 0.5)
assert solve(load(path=Path(sys.argv[1], "inspection.twtl"), graph=None)).cost == 10
graph = networkx.Graph()
graph.add_node("y", prop=["A"])
graph.add_edge("x", "y", weight=4)
assert solve(parse("robots 1 at x  mission [A]^[0,1]", graph=graph)).cost == 4

plan = solve(
    source=mission,
    encoding=None,
    time_limit=60,
    gap=0,
    scip={"lp/threads": 1},
    scip_defaults=True,
    progress=lambda cost, bound: None,
)
assert isinstance(plan, Plan)
assert (plan.status, plan.cost, plan.bound, plan.finish) == ("optimal", 2, 2, 2)
assert (plan.control_cost, plan.revision_cost, plan.word) == (1, 2, ((), ("B",), ("B",)))
((robot,), (used,)) = plan.robots, plan.relaxations
(move,) = robot.moves
assert (robot.name, robot.start, move.source, move.target) == ("r1", "s", "s", "b")
assert (move.depart, move.arrive, move.cost) == (0, 1, 1)
assert (used.rule, used.steps, used.cost) == ("A -> B", (1, 2), 2)
assert plan.stats.variables >= 0 <= plan.stats.constraints and "solve" in plan.stats.seconds
assert solve(mission, time_limit=0).status == "unknown"

validity = check(subject=mission, candidate=plan)
assert isinstance(validity, Validity)
assert (validity.valid, validity.cost, validity.control_cost) == (True, 2, 1)
assert (validity.revision_cost, len(validity.relaxations), bool(validity.reason)) == (2, 1, False)
for word in ("- A B", [set(), {"A"}, {"B"}], [[], "A", "B"]):
    verdict = check(mission, word)
    assert isinstance(verdict, Verdict)
    assert (verdict.verdict, verdict.finish, verdict.revision_cost) == ("satisfied", 2, 1)
    assert (verdict.credited[2], verdict.relaxations[0].steps) == (("A", "B"), (2,))
assert check(parse("[A]^[0,1]"), [{"Other"}]).verdict == "pending"

automata = dfa(mission=mission, whole=True)
machines = product(source=automata, whole=False, expand=False)
simplified = guards(source=machines)
for result, kind in [
    (mission, Mission),
    (automata, Dfa),
    (machines, Product),
    (simplified, Guards),
]:
    write(result=result, path="saved.json")
    assert isinstance(saved := read(path="saved.json"), kind)
    assert solve(saved).cost == check(saved, plan).cost == 2
strict = parse(WORLD + "mission [H^1 A]^[0,3]")
for source, encoding, cost in [
    (simplified, "timed", 2),
    (mission, "milpe", 2),
    (strict, "direct", 5),
]:
    model = emit(source=source, encoding=encoding)
    solution = solve_model(model=model, time_limit=None, gap=0.0)
    assert isinstance(model, Model) and isinstance(solution, Solution)
    assert solution.proven and solution.values and solution.objective == solution.bound == cost
    assert decode(model=model, solution=solution).cost == cost
    assert solve(source, encoding=encoding).cost == cost
for result, name in [(model, "m.mps"), (model, "m.lp"), (plan, "p.csv"), (automata, "a.hoa")]:
    write(result, Path(name))
    assert Path(name).read_text()

why = explain(mission=parse(WORLD + "mission [A]^[0,1] * B"), time_limit=60)
assert isinstance(why, Explanation)
assert not why.feasible and why.conflict[0].text
assert solve(parse(why.repairs[0].mission)).cost == why.repairs[0].cost
front = tradeoff(mission=mission, time_limit=60)
assert isinstance(front, Tradeoff) and front.complete
assert sorted((p.control_cost, p.revision_cost) for p in front.points) == [(1, 2), (5, 0)]

options = {"rule": None, "removed": False, "whole": False, "expand": False, "fold": 30}
assert b"<svg" in draw(subject=mission, format="svg", view="dfa", word="- A A", **options)
assert b"<svg" in draw(mission, view="world", plan=plan) and b"<svg" in draw(front)
assert "<html" in report(mission=mission, time_limit=60)

try:
    parse("[A]^[3,1]", file="bad.twtl")
    sys.exit("a wrong window was accepted")
except InputError as error:
    (cause,) = error.diagnostics
    assert (cause.file, cause.line) == ("bad.twtl", 1) and cause.column and cause.message
try:
    with limited(states=2):
        dfa(mission)
    sys.exit("a limit was ignored")
except LimitError as error:
    assert isinstance(error, InputError)
with warnings.catch_warnings(record=True, action="always") as caught:
    check(parse("A"), "a")
assert [each.category for each in caught] == [MissionWarning]
assert issubclass(Interrupted, KeyboardInterrupt) and issubclass(FaultError, RuntimeError)
