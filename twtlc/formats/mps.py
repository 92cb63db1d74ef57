"""Free-format MPS."""

from collections.abc import Iterator
from itertools import islice

from twtlc.ir.base import number
from twtlc.ir.model import Program
from twtlc.limits import tick


def write_mps(program: Program) -> str:
    """The program as MPS text."""
    lines, text = _lines(program), []
    while chunk := "\n".join(islice(lines, 10_000)):
        tick()
        text.append(chunk)
    return "\n".join([*text, ""])


def _lines(program: Program) -> Iterator[str]:
    names, costs = program.names, program.objective()
    numbers = _Numbers()
    # Every column has an entry in the objective, since MPS declares columns by their entries.
    columns = [[f" {name} cost {numbers[costs.get(v, 0)]}"] for v, name in enumerate(names)]
    if program.remark:
        yield f"* {program.remark}"
    # Without FREE, CBC reads short lines by their character positions.
    yield from ("NAME twtlc FREE", "ROWS", " N cost")
    for row in program.rows:
        yield f" {'E' if row.sense == '=' else 'L'} {row.name}"
        for variable, coefficient in row.terms.items():
            columns[variable].append(f" {names[variable]} {row.name} {numbers[coefficient]}")
    yield "COLUMNS"
    among_integers = False
    for column, integer in zip([*columns, []], [*program.integer, False], strict=True):
        if integer != among_integers:
            among_integers = integer
            yield f" MARKER 'MARKER' '{'INTORG' if integer else 'INTEND'}'"
        yield from column
    yield "RHS"
    yield from (f" rhs {row.name} {numbers[row.constant]}" for row in program.rows if row.constant)
    yield "BOUNDS"
    # Readers disagree on an integer column's default upper bound, so it is always written.
    for name, lower, upper in zip(names, program.lower, program.upper, strict=True):
        if lower:
            yield f" LO bound {name} {numbers[lower]}"
        yield f" UP bound {name} {numbers[upper]}"
    yield "ENDATA"


class _Numbers(dict[float, str]):
    """The text of each number, made once: a model has few distinct ones."""

    def __missing__(self, value: float) -> str:
        return self.setdefault(value, number(value))
