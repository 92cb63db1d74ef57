"""Lines and tables."""

from collections.abc import Iterable, Sequence

from twtlc.errors import printable
from twtlc.ir.plan import Relaxation
from twtlc.views.phrases import number

WIDTH = 100


def lines(texts: Iterable[str]) -> str:
    """The texts one below the other, each made safe to print."""
    return "\n".join(printable(text).rstrip() for text in texts)


def table(rows: Sequence[Sequence[str]], indent: str = "") -> list[str]:
    """Rows with their columns lined up."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [indent + "  ".join(map(str.ljust, row, widths)) for row in rows]


def given_up(relaxations: Iterable[Relaxation] | None) -> list[str]:
    """A sentence for each rule that was used."""
    return [
        f"  {used.text or used.rule} (penalty {number(used.cost)}"
        + (f", line {used.line})" if used.line else ")")
        for used in relaxations or ()
    ]
