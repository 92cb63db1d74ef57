"""What `--stats` prints."""

from collections import Counter
from math import prod
from typing import Any

from twtlc.ir.automaton import Automata, Guards
from twtlc.ir.formula import And, Constant, Formula, Label, Not, children
from twtlc.ir.mission import Mission
from twtlc.ir.model import Model
from twtlc.ir.network import Network
from twtlc.ir.plan import Stats
from twtlc.ir.text import shorten
from twtlc.pipeline import Pipeline
from twtlc.views.terminal.layout import lines, table
from twtlc.views.trace import method_rows


def stats_of(made: Mission | Network | Automata | Model, pipeline: Pipeline) -> dict[str, Any]:
    """The sizes of what a pass made, and the time that each pass took."""
    stats: dict[str, Any]
    if isinstance(made, Mission):
        world = made.world
        stats = {
            "places": len(world.places) if world else 0,
            "edges": len(world.edges) if world else 0,
            "labels": sorted(world.labels if world else made.labels),
            "robots": len(made.starts),
            **({"shipments": len(made.shipments)} if made.shipments else {}),
            "tasks": len(made.tasks),
            "rules": len(made.rules),
            "horizon": made.horizon(),
        }
    elif isinstance(made, Network):
        lists = "visits zones repeats jobs choices stand_ins points lags done omitted"
        stats = {"exact": made.exact} | {name: len(getattr(made, name)) for name in lists.split()}
    elif isinstance(made, Automata):
        stats = _automata_stats(made)
        if isinstance(made, Guards) and "product" in pipeline.made:
            before = _automata_stats(pipeline.made["product"])
            stats |= {
                f"{key}_before": before[key] for key in ("states", "edges", "terms", "literals")
            }
    else:
        program = made.program
        stats = _automata_stats(pipeline.made["guards"]) if "guards" in pipeline.made else {}
        stats |= {
            "encoding": made.decoder.encoding,
            "variables": len(program.names),
            "integers": sum(program.integer),
            "constraints": len(program.rows),
        }
    return stats | {"seconds": {name: round(s, 6) for name, s in pipeline.seconds.items() if s}}


def _automata_stats(artifact: Automata) -> dict[str, int]:
    guards = Counter(t.guard for automaton in artifact.automata for t in automaton.transitions)
    sizes = [(_dnf_size(guard.condition, True), count) for guard, count in guards.items()]
    return {
        "automata": len(artifact.automata),
        "machines": len(artifact.machines),
        "states": sum(len(automaton.states) for automaton in artifact.automata),
        "edges": guards.total(),
        "terms": sum(terms * count for (terms, _), count in sizes),
        "literals": sum(literals * count for (_, literals), count in sizes),
    }


def _dnf_size(condition: Formula, positive: bool) -> tuple[int, int]:
    """The terms and literals that a condition has when it is multiplied out."""
    if isinstance(condition, Label):
        return 1, 1
    if isinstance(condition, Constant):
        return int(condition.value == positive), 0
    positive ^= isinstance(condition, Not)
    sizes = [_dnf_size(part, positive) for part in children(condition)]
    if isinstance(condition, And) != positive:
        return sum(terms for terms, _ in sizes), sum(literals for _, literals in sizes)
    count = prod(terms for terms, _ in sizes)
    return count, sum(literals * count // terms for terms, literals in sizes if terms)


def describe_search(stats: Stats) -> str:
    """The figures of a search, and then a table of its methods."""
    names = "variables", "constraints", "seconds", "route"
    figures = {name: getattr(stats, name) for name in names}
    if stats.unused:
        figures["not used"] = ", ".join(stats.unused)
    return f"{describe_stats(figures)}\n\n{lines(table(method_rows(stats)))}".rstrip()


def describe_stats(stats: dict[str, Any]) -> str:
    """One line for each figure, with its value before the pass where there is one."""
    rows = []
    for name, value in stats.items():
        if isinstance(value, dict):
            rows.append([name, ", ".join(f"{key} {s:.3f}" for key, s in value.items() if s)])
        elif isinstance(value, list):
            rows.append([name, shorten(f"{len(value)}: {', '.join(value)}", 85).rstrip(": ")])
        elif isinstance(value, bool):
            rows.append([name, "yes" if value else "no"])
        elif not name.endswith("_before"):
            before = f"{stats[name + '_before']} → " if name + "_before" in stats else ""
            rows.append([name, f"{before}{value}"])
    return lines(table(rows))
