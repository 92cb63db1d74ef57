"""The report as one page: the plan or why there is none, the mission, then each stage."""

import json
from collections.abc import Sequence
from importlib.resources import files
from math import inf
from pathlib import Path
from string import Template

from twtlc.ir.automaton import Automata
from twtlc.ir.plan import Job, Plan, Validity
from twtlc.ir.text import plural
from twtlc.limits import overtime
from twtlc.syntax import unparse
from twtlc.views import FOLD
from twtlc.views.page.dashboard import dashboard
from twtlc.views.page.figures import figure, tracked
from twtlc.views.page.findings import Findings
from twtlc.views.page.listing import explained, listing
from twtlc.views.page.markup import Markup, joined, tag
from twtlc.views.page.playback import run_of, script_data
from twtlc.views.phrases import changes, job_name, number, some
from twtlc.views.pictures.automata import draw_automata, draw_rules
from twtlc.views.pictures.runs import Run
from twtlc.views.pictures.syntax import draw_syntax
from twtlc.views.pictures.world import draw_world
from twtlc.views.terminal.layout import given_up

_STAGES = {
    "parse": "Reads the text into a syntax tree, the rules that may relax it, and a world.",
    "dfa": "Turns each conjunct into a minimal automaton whose states say what is left to do.",
    "product": "Runs the edit machines beside the automata, so that edges can be met at a price.",
    "guards": "Simplifies each guard, given what this team can show on this map.",
    "emit": "Writes the team's moves and the mission as a mixed-integer program.",
    "solve": "Finds the program's cheapest solution, and a bound that no plan can beat.",
    "decode": "Splits the solution into one route per robot, and checks the plan.",
}
_STATUS = {
    "optimal": "Optimal plan",
    "feasible": "A plan, not proven the cheapest",
    "infeasible": "No plan exists",
    "unknown": "No plan was found within the time limit",
}


@overtime(inf)
def assemble(found: Findings) -> str:
    """The template, filled in. What was found in time is shown even if the time is now up."""
    mission, plan, checked = found.mission, found.plan, found.checked
    run = run_of(checked, found.automata.get("product")) if checked else None
    sections: list[Markup] = []
    data = None
    if plan and plan.status == "infeasible" and not checked:
        sections.append(_section("why", "Why there is no plan", explained(found.explanation)))
    if checked:
        world = draw_world(mission, checked, FOLD)
        data = script_data(checked, run, world, found.automata.get("dfa"))
        sections.append(dashboard(found, checked, run, world))
        if checked.reading and checked.reading.jobs:
            sections.append(_section("jobs", "Who does what", _jobs(checked.reading.jobs)))
    elif mission.world:
        world = draw_world(mission, None, FOLD)
        sections.append(_section("world", "World", figure(world.picture, "map")))
    sections.append(_section("mission", "Mission", listing(mission.source or unparse(mission))))
    sections += [_stage(name, found, run) for name in _STAGES]
    folder = files(__package__)
    return Template((folder / "report.html").read_text("utf-8")).substitute(
        title=joined([Path(mission.file).name or "Mission"]),
        summary=_summary(plan, found),
        sections=joined(sections),
        # `<` would let a name close the script element.
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        style=(folder / "report.css").read_text("utf-8"),
        script=(folder / "report.js").read_text("utf-8"),
    )


def _summary(plan: Plan | None, found: Findings) -> Markup:
    if plan is None:
        return tag("p", found.stopped["solve"], class_="status")
    status, kind = _STATUS[plan.status], str(plan.status)
    costs = found.checked.validity if found.checked else Validity(False)
    if found.given:  # Only what the checker finds is vouched for.
        status = "The given plan is valid" if costs.valid else f"Not valid: {costs.reason}"
        kind = "feasible" if costs.valid else "infeasible"
    figures = {
        "cost": costs.cost,
        "control cost": costs.control_cost,
        "revision cost": costs.revision_cost,
        "lambda": found.mission.weight if costs.relaxations else None,
        "bound": plan.bound if plan.status == "feasible" and not found.given else None,
        "last step": plan.finish,
        "replanned at": plan.replanned.step if plan.replanned else None,
    }
    facts = [
        tag("div", tag("dt", name), tag("dd", number(value)))
        for name, value in figures.items()
        if value is not None
    ]
    news = [tag("li", f"{name}: {text}") for name, text in changes(plan, found.mission.world)]
    return joined(
        [
            tag("p", status, class_=f"status {kind}"),
            tag("dl", *facts),
            tag("ul", *news, class_="changes"),
            tag(
                "ul",
                *(tag("li", x.strip()) for x in given_up(costs.relaxations)),
                class_="given-up",
            ),
        ]
    )


def _jobs(jobs: Sequence[Job]) -> Markup:
    rows = [("job", "by", "starts at", "done at")]
    rows += [
        (job_name(j, 160), some(j.robots, 12), str(j.start), str(j.finish)) for j in jobs[:500]
    ]
    cells = ([tag("td" if n else "th", text) for text in row] for n, row in enumerate(rows))
    return tag("table", *(tag("tr", *row) for row in cells))


def _section(name: str, heading: str, *content: str) -> Markup:
    return tag("section", tag("h2", heading), *content, id=name)


def _stage(name: str, found: Findings, run: Run | None) -> Markup:
    mission, stats = found.mission, found.plan and found.plan.stats
    seconds, size = found.seconds.get(name), ""
    content: list[Markup] = []
    if name == "parse":
        size = f"{plural(len(mission.labels), 'label')}, {plural(len(mission.rules), 'rule')}"
        content = [figure(draw_syntax(mission, FOLD), "syntax")]
        if mission.world:
            world = mission.world
            size += f", {plural(len(world.places), 'place')}, {plural(len(world.edges), 'edge')}"
        if mission.rules:
            content.append(tracked(draw_rules(mission.rules, mission, run, FOLD), "rules"))
        content = [tag("div", *content, class_="pair")]
    elif artifact := found.automata.get(name):
        size = _size(artifact)
        removed = any(automaton.removed for automaton in artifact.automata)
        content = [tracked(draw_automata(artifact, run, FOLD, removed), "automata")]
    elif found.plan and stats and not found.given and name not in found.stopped:
        seconds = stats.seconds.get(name)
        model = f"{plural(stats.variables, 'variable')}, {plural(stats.constraints, 'constraint')}"
        routes = sum(bool(robot.moves) for robot in found.plan.robots or ())
        size = {
            "emit": f"{stats.route} model: {model}" if stats.variables else "no model was needed",
            "solve": found.plan.status + f", by the {stats.route} method" * bool(stats.route),
            "decode": plural(routes, "route"),
        }[name]
    else:
        why = found.stopped.get(name) or found.stopped["solve"]
        content = [tag("p", why, class_="stopped")]
    time = (
        "" if seconds is None else f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1e3:.0f} ms"
    )
    facts = tag("small", " · ".join(filter(None, [size, time])))
    heading = tag("h2", tag("code", name), facts)
    return tag("section", heading, tag("p", _STAGES[name]), *content, id=name, class_="stage")


def _size(artifact: Automata) -> str:
    ways = [way for automaton in artifact.automata for way in automaton.transitions]
    counts = {
        "conjunct": len(artifact.automata),
        "state": sum(len(automaton.states) for automaton in artifact.automata),
        "edge": len(ways),
        "literal": sum(len(way.guard.literals) for way in ways),
        "machine": len(artifact.machines),
    }
    return ", ".join(plural(count, noun) for noun, count in counts.items() if count)
