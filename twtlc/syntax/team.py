"""From the `kind` statements to kinds."""

from twtlc.ir.team import Kind
from twtlc.sources.report import Report
from twtlc.syntax.tree import Node, kind, parts
from twtlc.syntax.values import cost, name_of, options, whole


def read_kind(statement: Node, report: Report) -> Kind:
    """`kind drone has camera, radio cost 2 time 3`."""
    items = statement.children[2:]
    has = [name_of(trait) for item in items for trait in parts(item)[1::2]]
    given = options([item for item in items if kind(item) != "has"], report)
    return Kind(
        tuple(dict.fromkeys(has)),
        cost(given["cost"], "a kind's cost factor", report) if "cost" in given else 1.0,
        whole(given["time"], "a kind's time factor", report, 1) if "time" in given else 1,
    )
