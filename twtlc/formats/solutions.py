"""Solution files of SCIP, HiGHS, CBC and Gurobi."""

import re
from math import isfinite

from twtlc.errors import Diagnostic, InputError
from twtlc.ir.base import number
from twtlc.ir.model import Solution

_CBC = re.compile(r"(.*) - objective value\s+\S+", re.IGNORECASE)
_Lines = list[tuple[int, str]]


def write_solution(solution: Solution, stamp: str | None) -> str:
    """A solution in SCIP's format. With no values, a comment names the model by its `stamp`."""
    if solution.values is None:
        status = "infeasible" if solution.proven else "unknown"
        return f"solution status: {status}\nno solution available\n" + (
            f"# {stamp}\n" * bool(stamp)
        )
    status = "optimal solution found" if solution.proven else "limit reached"
    lines = [f"solution status: {status}", f"objective value: {number(solution.objective or 0)}"]
    lines += [f"{name} {number(value)}" for name, value in solution.values.items()]
    return "\n".join([*lines, ""])


def read_solution(text: str, file: str) -> Solution:
    """The values in a solver's file, and whether it claims that its search was complete."""
    lines = [(n, line.strip()) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    if not lines:
        raise InputError(Diagnostic("the solution file is empty", file))
    first = lines[0][1]
    if first == "Model status":
        status, rows = _highs(lines, file)
    elif match := _CBC.fullmatch(first):
        status = match[1]
        # A row is its number, name, value and reduced cost; ** marks a broken bound.
        rows = [(n, " ".join(line.lstrip("* ").split()[1:])) for n, line in lines[1:]]
    else:
        status = first.partition("solution status:")[2]
        headers = ("#", "solution status:", "objective value:", "no solution available", "=obj=")
        rows = [(n, line) for n, line in lines if not line.startswith(headers)]
    status = status.strip().lower()
    if "infeasible" in status:
        return Solution(proven=True)
    if "no integer solution" in status or (status and not rows and "optimal" not in status):
        return Solution(proven=False)
    values = dict(_value(n, row, file) for n, row in rows)
    # CBC also says "Optimal (within gap tolerance)", which is no proof.
    proven = status in ("optimal", "optimal solution found")
    return Solution(proven, {name: value for name, value in values.items() if value})


def _highs(lines: _Lines, file: str) -> tuple[str, _Lines]:
    status = lines[1][1] if len(lines) > 1 else ""
    for index, (n, line) in enumerate(lines):
        if match := re.fullmatch(r"# Columns (-?\d{1,12})", line):
            count = abs(int(match[1]))
            if len(rows := lines[index + 1 : index + 1 + count]) < count:
                raise InputError(Diagnostic("the solution file is cut short", file, n))
            return status, rows
    return status, []


def _value(line: int, row: str, file: str) -> tuple[str, float]:
    try:
        name, text, *_ = row.split()
        if isfinite(value := float(text)):
            return name, value
    except ValueError:
        pass
    fix = "give a solution file as SCIP, HiGHS, CBC or Gurobi writes it"
    raise InputError(
        Diagnostic("expected a variable and its value", file, line, 1, len(row), row, fix)
    )
