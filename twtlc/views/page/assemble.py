"""The report as one page: the plan or why there is none, the mission, then each stage."""

import json
from importlib.resources import files
from math import inf
from pathlib import Path
from string import Template

from graphviz import Digraph

from twtlc.errors import InputError
from twtlc.ir.automaton import Automata
from twtlc.ir.base import number
from twtlc.ir.plan import Plan
from twtlc.ir.text import plural, quote
from twtlc.limits import overtime
from twtlc.syntax import unparse
from twtlc.views import FOLD
from twtlc.views.page.findings import Findings
from twtlc.views.page.listing import explained, listing
from twtlc.views.page.markup import Markup, joined, tag
from twtlc.views.page.playback import run_of, script_data
from twtlc.views.pictures.automata import Stack, draw_automata, draw_rules
from twtlc.views.pictures.render import render
from twtlc.views.pictures.runs import Run
from twtlc.views.pictures.syntax import draw_syntax
from twtlc.views.pictures.timeline import draw_timeline
from twtlc.views.pictures.world import draw_world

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
    mission, plan = found.mission, found.plan
    run = run_of(mission, plan) if plan and plan.robots is not None else None
    sections: list[Markup] = []
    data = None
    if plan and plan.status == "infeasible":
        sections.append(_section("why", "Why there is no plan", explained(found.explanation)))
    if plan and run:
        world = draw_world(mission, plan, FOLD)
        data = script_data(plan, run, world.find, found.automata.get("dfa"))
        timeline = _figure(draw_timeline(plan, mission, FOLD), "timeline")
        pair = tag("div", _figure(world.picture, "map"), timeline, class_="pair")
        sections.append(_section("plan", "Plan", pair))
    elif mission.world:
        world = draw_world(mission, None, FOLD)
        sections.append(_section("world", "World", _figure(world.picture, "map")))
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
    figures = {
        "cost": plan.cost,
        "control cost": plan.control_cost,
        "revision cost": plan.revision_cost,
        "lambda": found.mission.weight if plan.relaxations else None,
        "bound": plan.bound if plan.status == "feasible" else None,
        "last step": plan.finish,
    }
    facts = [
        tag("div", tag("dt", name), tag("dd", number(value)))
        for name, value in figures.items()
        if value is not None
    ]
    given_up = [
        tag(
            "li",
            f"{used.text} (penalty {number(used.cost)}{f', line {used.line}' * bool(used.line)})",
        )
        for used in plan.relaxations or ()
    ]
    status = tag("p", _STATUS[plan.status], class_=f"status {plan.status}")
    return joined([status, tag("dl", *facts), tag("ul", *given_up, class_="given-up")])


def _section(name: str, heading: str, *content: str) -> Markup:
    return tag("section", tag("h2", heading), *content, id=name)


def _stage(name: str, found: Findings, run: Run | None) -> Markup:
    mission, stats = found.mission, found.plan and found.plan.stats
    seconds, size = found.seconds.get(name), ""
    content: list[Markup] = []
    if name == "parse":
        size = f"{plural(len(mission.labels), 'label')}, {plural(len(mission.rules), 'rule')}"
        content = [_figure(draw_syntax(mission, FOLD), "syntax")]
        if mission.world:
            world = mission.world
            size += f", {plural(len(world.places), 'place')}, {plural(len(world.edges), 'edge')}"
        if mission.rules:
            content.append(_tracked(draw_rules(mission.rules, mission, run, FOLD), "rules"))
        content = [tag("div", *content, class_="pair")]
    elif artifact := found.automata.get(name):
        size = _size(artifact)
        removed = any(automaton.removed for automaton in artifact.automata)
        content = [_tracked(draw_automata(artifact, run, FOLD, removed), "automata")]
    elif found.plan and stats and name not in found.stopped:
        seconds = stats.seconds.get(name)
        model = f"{plural(stats.variables, 'variable')}, {plural(stats.constraints, 'constraint')}"
        routes = sum(bool(robot.moves) for robot in found.plan.robots or ())
        size = {
            "emit": f"{quote(stats.route)} model: {model}"
            if stats.route
            else "no model was needed",
            "solve": found.plan.status,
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


def _tracked(stack: Stack, kind: str) -> Markup:
    return _figure(stack.picture, kind, data_tracks=json.dumps(stack.tracks, separators=(",", ":")))


def _figure(picture: Digraph, kind: str, **attributes: str) -> Markup:
    try:
        svg = render(picture, "svg").decode()
    except InputError as error:
        return tag("p", f"{error.diagnostics[0].message}.", class_="stopped")
    return tag("figure", Markup(svg[svg.index("<svg") :]), class_=kind, **attributes)
