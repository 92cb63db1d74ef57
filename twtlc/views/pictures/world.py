"""The world, and a plan on it: as a grid if it is one, else as a graph."""

from collections.abc import Callable
from typing import NamedTuple

from graphviz import Digraph

from twtlc.errors import Diagnostic, InputError
from twtlc.ir.grid import cell_of
from twtlc.ir.mission import Mission
from twtlc.ir.plan import Plan
from twtlc.ir.text import plural, shorten
from twtlc.views.pictures.canvas import Point
from twtlc.views.pictures.grid import Grid, draw_grid
from twtlc.views.pictures.network import draw_network, places_to_draw
from twtlc.views.pictures.routes import Outcome, Party, outcome, parties, routes_of
from twtlc.views.pictures.style import FAILURE, MUTED, Line

_LISTED = 10


class Map(NamedTuple):
    """A picture of a world. `find` gives a drawn place's point, or its element's class."""

    picture: Digraph
    find: Callable[[str], Point | str | None]


def draw_world(mission: Mission, plan: Plan | None, fold: int) -> Map:
    """The places, labels and starts, and the routes of `plan` if there is one."""
    if (world := mission.world) is None:
        raise InputError(Diagnostic("the mission has no world to draw", mission.file))
    notes, fails_at = outcome(mission, plan) if plan else Outcome([])
    if fails_at is not None:
        notes.append(Line(f"A cross marks where a robot is at step {fails_at}.", FAILURE))
    moving = [party for party in parties(routes_of(plan)[0]) if party.robot.moves] if plan else []
    team = moving[: 2 * fold]
    notes += [_legend(party) for party in team[:_LISTED]]
    if len(moving) > _LISTED:
        cut = f", of which {len(team)} are drawn; raise --fold" * (len(moving) > len(team))
        notes.append(Line(f"… {plural(len(moving), 'route')} in all{cut}", MUTED))
    size = plural(len(world.places), "place")
    title = f"{'Plan' if plan else 'World'}: {size}, {plural(len(mission.starts), 'robot')}"
    if world.grid:
        grid = Grid(world)
        return Map(draw_grid(mission, grid, team, title, notes, fails_at), grid.centre)
    places = places_to_draw(mission, world, team, fold)
    names = {place: f"p{index}" for index, place in enumerate(places)}
    picture = draw_network(mission, world, names, team, (title, notes), fails_at, fold)
    return Map(picture, names.get)


def _legend(party: Party) -> Line:
    robot, stroke = (
        party.robot,
        {"solid": "▬▬", "dashed": "▪ ▪ ▪", "dotted": "······"}[party.dashes],
    )
    places = robot.start, robot.moves[-1].target
    ends = " to ".join(f"({place})" if cell_of(place) else shorten(place, 24) for place in places)
    steps = f"steps {robot.moves[0].depart} to {robot.moves[-1].arrive}"
    return Line(f"{stroke} {party.name}: {ends}, {steps}", party.colour)
