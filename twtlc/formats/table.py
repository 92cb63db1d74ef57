"""Plans as CSV."""

import csv
import io

from twtlc.ir.plan import Plan


def write_csv(plan: Plan) -> str:
    """A row for each robot and step: its `place`, or the edge that it is on (`from`, `to`)."""
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(["robot", "step", "place", "from", "to"])
    finish = plan.finish or 0
    for robot in plan.robots or ():
        where: dict[int, tuple[str, str, str]] = {}
        for move in robot.moves:
            steps = range(move.depart + 1, min(move.arrive, finish + 1))
            where |= dict.fromkeys(steps, ("", move.source, move.target))
        for place, first, last in robot.stays(finish):
            where |= dict.fromkeys(range(first, last + 1), (place, "", ""))
        for step in range(finish + 1):
            writer.writerow([_text(robot.name), step, *map(_text, where[step])])
    return stream.getvalue()


def _text(cell: str) -> str:
    """A spreadsheet runs a cell that begins like a formula, unless an apostrophe comes first."""
    return f"'{cell}" if cell.lstrip(" ").startswith(tuple("=+-@'\t\r\n")) else cell
