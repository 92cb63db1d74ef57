"""Constraint models, and CP-SAT. No other module knows CP-SAT.

A model is written as the text of its protocol buffer, and handed to the compiled wrapper. That
leaves out `cp_model`, whose import of pandas takes longer than most solves.
"""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from math import inf
from typing import NamedTuple, TypeAlias

from twtlc.errors import FaultError
from twtlc.limits import require, seconds_left, tick
from twtlc.solvers.watch import watch

Variable: TypeAlias = int
Literal: TypeAlias = int
"""A Boolean variable, or its negation `~variable`."""
Terms: TypeAlias = Mapping[Variable, int]
TRUE, ZERO = 0, 1
"""The variables that are fixed to 1 and to 0."""
_FAR = 2**62


class Model:
    """Whole-number variables and constraints. One with a `when` holds if all of that is true."""

    def __init__(self) -> None:
        self.low, self.high = [1, 0], [1, 0]
        self.constraints: list[str] = []

    def integer(self, low: int, high: int) -> Variable:
        """A new variable."""
        self.low.append(low)
        self.high.append(high)
        if not len(self.low) % 4096:
            tick()
            require("variables", len(self.low), "the model keeps growing")
        return len(self.low) - 1

    def boolean(self, *implies: Literal) -> Variable:
        """A new Boolean variable, which is true only if each of `implies` is."""
        variable = self.integer(0, 1)
        for literal in implies:
            self.some([literal], [variable])
        return variable

    def _add(self, body: str, when: Iterable[Literal]) -> None:
        if ZERO not in (when := [literal for literal in when if literal not in (TRUE, ~ZERO)]):
            self.constraints.append(f"constraints{{enforcement_literal:{when} {body}}}")

    def between(
        self, terms: Terms, low: float = -inf, high: float = inf, when: Iterable[Literal] = ()
    ) -> None:
        """`low <= terms <= high`."""
        least = sum(c * (self.low if c > 0 else self.high)[v] for v, c in terms.items())
        most = sum(c * (self.high if c > 0 else self.low)[v] for v, c in terms.items())
        if most < low or least > high:
            self.some([], when)
        elif least < low or most > high:
            ends = [int(max(low, -_FAR)), int(min(high, _FAR))]
            self._add(f"linear{{vars:{[*terms]} coeffs:{[*terms.values()]} domain:{ends}}}", when)

    def equal(self, terms: Terms, value: int, when: Iterable[Literal] = ()) -> None:
        """`terms == value`."""
        self.between(terms, value, value, when)

    def some(self, literals: Sequence[Literal], when: Iterable[Literal] = ()) -> None:
        """At least one of `literals` is true."""
        if TRUE not in literals and ~ZERO not in literals:
            self._add(f"bool_or{{literals:{[*literals]}}}", when)

    def split(self, active: Variable, count: int) -> list[Variable]:
        """Booleans of which one is true if `active` is, and none otherwise."""
        if count == 1:
            return [active]
        shares = [self.boolean() for _ in range(count)]
        self.equal({**dict.fromkeys(shares, 1), active: -1}, 0)
        return shares

    def maximum(self, of: Sequence[tuple[Variable, int]]) -> Variable:
        """A variable that is the largest of some variables, each with an offset."""
        low, high = (max(ends[v] + offset for v, offset in of) for ends in (self.low, self.high))
        largest = self.integer(low, high)
        parts = " ".join(f"exprs{{vars:{v} coeffs:1 offset:{offset}}}" for v, offset in of)
        self._add(f"lin_max{{target{{vars:{largest} coeffs:1}} {parts}}}", ())
        return largest

    def lookup(self, table: Sequence[int], index: Variable, offset: int) -> Variable:
        """A variable that is `table[index + offset]`, with the table's ends stretched."""
        steps = range(self.low[index] + offset, self.high[index] + offset + 1)
        values = [table[min(max(step, 0), len(table) - 1)] for step in steps]
        value = self.integer(min(values), max(values))
        if min(values) < max(values):
            at = f"linear_index{{vars:{index} coeffs:1 offset:{-self.low[index]}}}"
            entries = " ".join(f"exprs{{offset:{each}}}" for each in values)
            self._add(f"element{{{at} linear_target{{vars:{value} coeffs:1}} {entries}}}", ())
        return value

    def tours(self, arcs: Sequence[tuple[int, int, Literal]], *, single: bool) -> None:
        """The true arcs form tours through node 0. A node that is left out takes its self-loop."""
        spare = max(tail for tail, _, _ in arcs) + 1
        # There may be no tour at all, which CP-SAT allows only to a single one.
        arcs = [
            *arcs,
            *([(0, 0, self.boolean())] if single else [(0, spare, TRUE), (spare, 0, TRUE)]),
        ]
        tails, heads, literals = map(list, zip(*arcs, strict=True))
        kind = "circuit" if single else "routes"
        self._add(f"{kind}{{tails:{tails} heads:{heads} literals:{literals}}}", ())


class Search(NamedTuple):
    """How one call of CP-SAT is to run."""

    effort: float
    """Its limit in CP-SAT's deterministic time, so that it stops at the same point in each run."""
    most: float = inf
    """Only solutions whose objective is at most this are of interest."""
    enough: float = -inf
    """A solution this good ends the search."""
    gap: float = 0.0
    threads: int | None = 1
    hint: Sequence[int] = ()
    fixed: Mapping[Variable, int] = {}


class Result(NamedTuple):
    """What CP-SAT found."""

    solutions: list[list[int]]
    """Each has the value of every variable. The best is last."""
    bound: float
    """No solution of interest has a smaller objective. Infinite if there is none."""
    complete: bool
    interrupted: bool


def solve(
    model: Model, objective: Terms, search: Search, report: Callable[[float], None] | None = None
) -> Result:
    """Minimize `objective`. `report` is called with the bound a few times a second."""
    from ortools.sat.python import cp_model_helper as cp

    tick()
    problem, parameters = cp.CpModelProto(), cp.SatParameters()
    if not problem.parse_text_format(_text(model, objective, search)):
        raise FaultError("CP-SAT cannot read a model")
    parameters.parse_text_format(_parameters(search))
    parameters.merge_text_format(os.environ.get("CPP", ""))
    solutions: list[list[int]] = []
    bounds = [-inf]

    class Collector(cp.SolutionCallback):  # type: ignore[misc]
        def OnSolutionCallback(self) -> None:
            solutions.append(list(self.Response().solution))
            del solutions[:-8]
            if sum(c * solutions[-1][v] for v, c in objective.items()) <= search.enough:
                self.StopSearch()

    solver, collector = cp.SolveWrapper(), Collector()
    solver.set_parameters(parameters)
    solver.add_solution_callback(collector)
    if report:
        solver.add_best_bound_callback(bounds.append)
    response, interrupted = watch(
        lambda: solver.solve(problem), solver.stop_search, report and (lambda: report(bounds[-1]))
    )
    if response.status == cp.MODEL_INVALID:
        raise FaultError(f"CP-SAT refuses a model: {response.solution_info}")
    if response.status == cp.INFEASIBLE:
        return Result([], inf, True, interrupted)
    # After presolve alone there is a solution but no call, and before it ends there is no bound.
    if (best := list(response.solution)) and best not in solutions:
        solutions.append(best)
    bound = response.best_objective_bound if best or response.num_branches else -inf
    if os.environ.get("DT"):
        print("      dt", round(response.deterministic_time, 2))
    return Result(solutions, bound, response.status == cp.OPTIMAL, interrupted)


def _text(model: Model, objective: Terms, search: Search) -> str:
    low, high = list(model.low), list(model.high)
    for variable, value in search.fixed.items():
        low[variable] = high[variable] = value
    lines = [f"variables{{domain:[{a},{b}]}}" for a, b in zip(low, high, strict=True)]
    terms = {**objective, ZERO: 1}
    cutoff = f"domain:[{-_FAR},{int(search.most)}]" if search.most < _FAR else ""
    lines.append(f"objective{{vars:{[*terms]} coeffs:{[*terms.values()]} {cutoff}}}")
    if search.hint:
        lines.append(f"solution_hint{{vars:{[*range(len(search.hint))]} values:{[*search.hint]}}}")
    return "\n".join(lines + model.constraints)


def _parameters(search: Search) -> str:
    return " ".join(
        [
            "catch_sigint_signal:false num_workers:1 linearization_level:2",
            f"max_deterministic_time:{search.effort}",
            f"max_time_in_seconds:{min(max(seconds_left(), 0), 1e9)}",
            f"relative_gap_limit:{search.gap}",
        ]
    )
