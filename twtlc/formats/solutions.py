"""Solution files of SCIP, FiberSCIP, HiGHS, CBC and Gurobi."""

import re
from collections.abc import Iterator, Sequence
from math import inf, isclose, isfinite
from typing import NamedTuple

from twtlc.errors import Diagnostic, InputError, warn
from twtlc.ir.base import number
from twtlc.ir.model import Solution

_CBC = re.compile(r"(.*) - objective value\s+\S+", re.IGNORECASE)
_OLD_HIGHS = re.compile(r"(\d{1,12}) \d+ : Number of columns and rows.*")
# CBC also says "Optimal (within gap tolerance)", which is no proof.
_OPTIMAL = ("optimal", "optimal solution found", "integer optimal")
_NO_SOLUTION = re.compile(r"infeasible(?! \(intermediate)|integer empty")
_NO_VALUES = re.compile("no integer solution|undefined|intermediate")
_HEADER = "objective value:"
_FIBER_START = re.compile(r"\s*(objective value:|\[|No Solution)")


class _Row(NamedTuple):
    """A line with a variable's value. A variable with no name has its position, from 0."""

    line: int
    variable: str | int
    value: str


def write_solution(solution: Solution, stamp: str | None, remark: str = "") -> str:
    """A solution in SCIP's format. With no values, a comment names the model by its `stamp`.

    The first line ends with any `remark` on the model.
    """
    if solution.values is None:
        status = "infeasible" if solution.proven else "unknown"
        return f"solution status: {status}\nno solution available\n" + (
            f"# {stamp}\n" * bool(stamp)
        )
    status = "optimal solution found" if solution.proven else "limit reached"
    status += f" # {remark}" if remark else ""
    lines = [f"solution status: {status}", f"objective value: {number(solution.objective or 0)}"]
    lines += [f"{name} {number(value)}" for name, value in solution.values.items()]
    return "\n".join([*lines, ""])


def split_solutions(text: str) -> Iterator[str]:
    """The text of each solution in a file, the cheapest first, and on its own line numbers.

    Only FiberSCIP's files have several. It appends each better solution, even to the file of an
    earlier run, and a run that is killed may leave the last one half written.
    """
    pieces, line = [], 0
    for piece in re.split(f"(?m)^(?={_HEADER})", text) if _FIBER_START.match(text) else ():
        head, *rest = piece.split("\n")
        if head.startswith(_HEADER) and any(map(_is_row, rest)):
            objective = _number(head.removeprefix(_HEADER))
            pieces.append((inf if objective is None else objective, -line, piece))
        line += len(rest)
    yield from ("\n" * -line + piece for _, line, piece in sorted(pieces)) if pieces else [text]


def _is_row(line: str) -> bool:
    """Whether a line in SCIP's format is meant to give a value. A heading may be cut short."""
    line, headings = line.strip().lower(), (_HEADER, "no solution available")
    return not line.startswith(("#", "=obj=", "[")) and not any(
        h.startswith(line) for h in headings
    )


def read_solution(text: str, file: str, columns: Sequence[str]) -> Solution:
    """The values in a solver's file, and what it claims: its objective, a bound, a proof.

    `columns` has the model's variables in order, for the styles that name none.
    """
    reader = _Reader(text, file, columns)
    status, rows = reader.read()
    status = status.partition("#")[0].strip().lower()
    if _NO_SOLUTION.search(status):
        return Solution(proven=True)
    if rows is None or _NO_VALUES.search(status):
        return Solution(proven=False)
    values = {name: value for name, value in map(reader.value, rows) if value}
    objective = reader.number(r"(?:c )?Objective(?: value:|: +\S+ =)? +(\S+).*")
    bound = reader.number(r"Objective[_ ]bound:? +(\S+)")
    # HiGHS says "Optimal" once it is within its gap.
    if bound is not None and objective is not None and not isclose(bound, objective, rel_tol=1e-7):
        return Solution(False, values, objective, max(bound, 0.0))
    return Solution(status in _OPTIMAL, values, objective)


_Found = tuple[str, list[_Row] | None]
"""A status, and the rows if there are any."""


class _Reader:
    def __init__(self, text: str, file: str, columns: Sequence[str]) -> None:
        self._lines = [line.strip() for line in text.split("\n")]
        self._file, self._columns = file, columns

    def read(self) -> _Found:
        if not (first := next(filter(None, self._lines), "")):
            fix = "give the solver more time: FiberSCIP writes nothing until it has a solution"
            raise InputError(Diagnostic("the solution file is empty", self._file, fix=fix))
        if first == "Model status":
            return self._highs_raw()
        if first == "Columns":
            return self._highs_pretty()
        if first.startswith("c Problem:"):
            return self._glpk_raw()
        if first.startswith("Problem:"):
            return self._glpk_pretty()
        if match := _OLD_HIGHS.fullmatch(first):
            return self._highs_old(int(match[1]))
        if match := _CBC.fullmatch(first):
            return match[1], self._cbc()
        if first == "name,solution":
            pairs = [(n, line.rpartition(",")) for n, line in self._numbered()[1:]]
            return "", [_Row(n, name, value) for n, (name, _, value) in pairs]
        return self._scip()

    def _highs_raw(self) -> _Found:
        status = _at([line for _, line in self._numbered()], 1)
        start = self._after("# Primal solution values", 0)
        if start is None or start >= len(self._lines):
            raise self._cut_short()
        if self._lines[start] in ("None", "Infeasible"):
            return status, None
        if not (header := self._find(r"# Columns -?(\d{1,12})(?: sparse)?", start)):
            raise self._cut_short()
        rows = self._counted(header[0], int(header[1]))
        return status, [_Row(n, fields[0], _at(fields, 1)) for n, fields in rows]

    def _highs_pretty(self) -> _Found:
        if not (status := self._find("Model status: *(.*)")):
            raise self._cut_short()
        rows = []
        for n, fields in self._fields(0, self._after("Rows", 0))[2:-1]:
            # Its index, perhaps a status, two bounds, perhaps two values and a type, and its name.
            numbers = [field for field in fields[1:-1] if _number(field) is not None]
            if len(numbers) < 3:
                return status[1], None
            rows.append(_Row(n, fields[-1], numbers[2]))
        return status[1], rows

    def _highs_old(self, count: int) -> _Found:
        if (start := self._after("Columns", 0)) is None:
            raise self._cut_short()
        if self._find("(F) Primal solution"):
            return "", None
        rows = self._counted(start, count)
        return "", [_Row(n, column, fields[0]) for column, (n, fields) in enumerate(rows)]

    def _glpk_raw(self) -> _Found:
        status, kind = self._find("c Status: *(.*)"), self._find(r"s (\w+) .*")
        if not status or not kind:
            raise self._cut_short()
        rows = [(n, fields) for n, fields in self._fields(kind[0]) if fields[0] == "j"]
        place = 3 if kind[1] == "bas" else 2
        return status[1], [_Row(n, j, _at(f, place)) for j, (n, f) in enumerate(rows)] or None

    def _glpk_pretty(self) -> _Found:
        if not (status := self._find("Status: *(.*)")):
            raise self._cut_short()
        if not (header := self._find(r"No\. (Column) name .*")):
            return status[1], None
        rows, lines = [], iter(self._fields(header[0] + 1, self._after("", header[0])))
        for n, fields in lines:
            rest = fields[2:] or next(lines, (n, []))[1]  # A long name has a line to itself.
            values = [field for field in rest if _number(field) is not None]
            rows.append(_Row(n, _at(fields, 1), _at(values, 0)))
        return status[1], rows

    def _cbc(self) -> list[_Row]:
        """A line is a number, a name, a value and a reduced cost; ** marks a broken bound."""
        rows: list[_Row] = []
        last = -1.0
        for n, line in self._numbered()[1:]:
            fields = line.lstrip("* ").split()
            if (index := _number(_at(fields, 0))) is None:
                raise self._unreadable(n)
            if index <= last:  # Those were the constraints, of `printingOptions all` or `rows`.
                rows = []
            rows.append(_Row(n, _at(fields, 1), _at(fields, 2)))
            last = index
        return rows

    def _scip(self) -> _Found:
        """Also Gurobi's and FiberSCIP's, which have no status."""
        status = ""
        rows: list[_Row] = []
        for n, line in self._numbered():
            if line.startswith("solution status:"):
                status, rows = line.partition(":")[2], []
            elif line.startswith(_HEADER):  # A status is not that of a second solution.
                status, rows = "" if rows else status, []
            elif _is_row(line):
                rows.append(_Row(n, line.split()[0], _at(line.split(), 1)))
        if not rows and "No Solution" in self._lines:
            message = "FiberSCIP writes `No Solution` both if there is none and if it was stopped"
            warn(Diagnostic(message, self._file, fix="see the status at the end of its log"))
        return status, rows or None

    def value(self, row: _Row) -> tuple[str, float]:
        if (value := _number(row.value)) is None or not isfinite(value):
            raise self._unreadable(row.line)
        if isinstance(row.variable, str):
            return row.variable, value
        if row.variable >= len(self._columns):
            message = "this solution belongs to another model, which has more variables"
            raise InputError(Diagnostic(message, self._file, row.line))
        return self._columns[row.variable], value

    def number(self, pattern: str) -> float | None:
        found = self._find(pattern)
        return _number(found[1]) if found else None

    def _numbered(self, start: int = 0, end: int | None = None) -> list[tuple[int, str]]:
        return [(n, line) for n, line in enumerate(self._lines[start:end], start + 1) if line]

    def _fields(self, start: int, end: int | None = None) -> list[tuple[int, list[str]]]:
        return [(n, line.split()) for n, line in self._numbered(start, end)]

    def _counted(self, start: int, count: int) -> list[tuple[int, list[str]]]:
        if len(rows := self._fields(start)[:count]) < count:
            raise self._cut_short()
        return rows

    def _find(self, pattern: str, start: int = 0) -> tuple[int, str] | None:
        """The number of the first line after line `start` that matches, and the group in it."""
        fits = re.compile(pattern).fullmatch
        lines = enumerate(self._lines[start:], start + 1)
        return next(((n, match[1]) for n, line in lines if (match := fits(line))), None)

    def _after(self, line: str, start: int) -> int | None:
        found = self._find(f"({re.escape(line)})", start)
        return found[0] if found else None

    def _cut_short(self) -> InputError:
        return InputError(Diagnostic("the solution file is cut short", self._file))

    def _unreadable(self, line: int) -> InputError:
        text = self._lines[line - 1]
        message = "expected a variable and its value"
        fix = "give a solution file as SCIP, FiberSCIP, HiGHS, CBC or Gurobi writes it"
        return InputError(Diagnostic(message, self._file, line, 1, len(text), text, fix))


def _at(fields: list[str], index: int) -> str:
    return fields[index] if index < len(fields) else ""


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None
