"""The CPLEX LP format, which is the easier one to read."""

from twtlc.ir.base import number
from twtlc.ir.model import ONE, Program, Sum


def write_lp(program: Program) -> str:
    """The program as LP text."""
    names = program.names

    def expression(terms: Sum) -> str:
        parts = [
            f"{'-' if c < 0 else '+'} {'' if abs(c) == 1 else number(abs(c)) + ' '}{names[v]}"
            for v, c in terms.items()
        ]
        # Some readers limit the length of a line.
        return "\n   ".join(" ".join(parts[i : i + 4]) for i in range(0, len(parts), 4))

    used = {variable for row in program.rows for variable in row.terms}
    unused: Sum = {v: 0 for v in range(len(names)) if v == ONE or v not in used}
    lines = ["Minimize", f" cost: {expression(unused | program.objective())}", "Subject To"]
    lines += [
        f" {r.name}: {expression(r.terms)} {r.sense} {number(r.constant)}" for r in program.rows
    ]
    lines.append("Bounds")
    bounds = zip(program.lower, names, program.upper, strict=True)
    lines += [f" {number(lower)} <= {name} <= {number(upper)}" for lower, name, upper in bounds]
    lines.append("General")
    lines += [f" {name}" for name, integer in zip(names, program.integer, strict=True) if integer]
    return "\n".join([*lines, "End", ""])
