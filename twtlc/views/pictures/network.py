"""A world that is not a grid, as a graph, with the routes of a plan on it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from math import dist

from graphviz import Digraph

from twtlc.ir.base import number
from twtlc.ir.mission import Mission
from twtlc.ir.text import plural, shorten
from twtlc.ir.world import Edge, World
from twtlc.views.pictures import style
from twtlc.views.pictures.routes import Party, last_place
from twtlc.views.pictures.style import Line, figure, label, marked, tooltip, wrapped


def places_to_draw(mission: Mission, world: World, team: Sequence[Party], fold: int) -> list[str]:
    """All of a world that is small enough. Else the routes, starts and labels, and what is near."""
    most = 20 * fold
    if len(world.places) <= most:
        return list(world.places)
    order = [p for party in team for m in party.robot.moves for p in (m.source, m.target)]
    order += [*mission.starts, *(p for each in world.labels.values() for p in each[:fold])]
    return _outwards(order or world.places[:1], world.edges)[: min(most, len({*order}) + 6 * fold)]


def draw_network(
    mission: Mission,
    world: World,
    names: dict[str, str],
    team: Sequence[Party],
    caption: tuple[str, list[Line]],
    fails_at: int | None,
    fold: int,
) -> Digraph:
    """The places in `names` and the edges between them. In a large world, most are dots."""
    edges = [edge for edge in world.edges if edge.source in names and edge.target in names]
    links = _links(edges, mission.starts)
    detailed = len(names) <= 2 * fold and len(links) <= 4 * fold
    title, notes = caption
    key = "Yellow places have a label that the mission reads. Dots are the other places."
    if detailed:
        key = "Yellow places are labelled. An unmarked edge has cost 1 and time 1."
        key += " r1 @2: r1 sets off at step 2." * bool(team)
    notes = [Line(key, style.MUTED), *notes]
    if len(names) < len(world.places) or len(links) > 80 * fold:
        cut = "Cut: only what lies near the routes, starts and labels is drawn. Raise --fold."
        notes.append(Line(cut, style.MUTED))
    letters, starts = world.letters(None if detailed else mission.labels), Counter(mission.starts)
    named = {place for place in names if detailed or place in letters or place in starts}
    positions = _positions(world, names, named)
    picture = figure(
        title, notes, **_layout(bool(positions), len(positions) == len(names), detailed)
    )
    picture.attr("edge", len="1.8" if len(links) > 3 * len(names) else "0.7")
    failing = {last_place(p.robot, fails_at) for p in team} if fails_at is not None else set()
    for place, name in names.items():
        look = {"tooltip": tooltip(place, *sorted(letters.get(place, ()))), **marked(name)}
        look |= {"pos": positions[place]} if place in positions else {}
        if place in named or place in failing:
            look |= _place(place, letters.get(place, frozenset()), starts[place], place in failing)
        else:
            look |= {"shape": "point", "width": "0.08", "color": style.MUTED}
        picture.node(name, **look)
    driven = _add_routes(picture, names, team, edges, detailed, bool(positions))
    for edge, both in links[: 80 * fold]:
        if edge not in driven and not (both and _reversed(edge) in driven):
            look = {"dir": "none" if both else "forward", "tooltip": tooltip(_fare(edge, True))}
            look["color"] = style.MUTED + (
                "" if detailed and not team else "90" if detailed else "40"
            )
            if detailed and _fare(edge):
                look["label"] = label([Line(_fare(edge), style.MUTED, 11)], veil=bool(positions))
            picture.edge(names[edge.source], names[edge.target], **look)
    return picture


def _links(edges: list[Edge], starts: Iterable[str]) -> list[tuple[Edge, bool]]:
    """Each edge, and whether an equal one leads back.

    Such a pair is listed once, pointing away from the starts, which untangles the layout.
    """
    rank = {place: n for n, place in enumerate(_outwards(starts, edges))}
    links: dict[Edge, bool] = {}
    for edge in sorted(edges, key=lambda edge: rank.get(edge.source, len(rank))):
        back = _reversed(edge)
        links[back if back in links else edge] = back in links
    return list(links.items())


def _outwards(first: Iterable[str], edges: Iterable[Edge]) -> list[str]:
    """The places that can be reached from `first`, breadth first."""
    near, order = defaultdict(list), list(dict.fromkeys(first))
    for edge in edges:
        near[edge.source].append(edge.target)
    seen = set(order)
    for place in order:
        order += [each for each in dict.fromkeys(near[place]) if each not in seen]
        seen.update(near[place])
    return order


def _reversed(edge: Edge) -> Edge:
    return Edge(edge.target, edge.source, edge.cost, edge.time)


def _fare(edge: Edge, always: bool = False) -> str:
    facts = [("cost", edge.cost), ("time", edge.time)]
    return ", ".join(f"{name} {number(value)}" for name, value in facts if always or value != 1)


def _layout(pinned: bool, all_pinned: bool, detailed: bool) -> dict[str, str]:
    common = {"outputorder": "edgesfirst", "splines": "true" if detailed else "false"}
    if pinned:
        return common | {"layout": "nop" if all_pinned else "neato", "inputscale": "72"}
    if detailed:  # Only dot keeps room for the text on edges.
        return {"rankdir": "LR", "ranksep": "0.3", "nodesep": "0.3"}
    return common | {"layout": "neato", "overlap": "vpsc", "sep": "+6", "maxiter": "200"}


def _positions(world: World, places: Iterable[str], named: set[str]) -> dict[str, str]:
    """The user's positions, scaled so that boxes have room but the picture stays in bounds."""
    points = {place: world.positions[place] for place in places if place in world.positions}
    if len(set(points.values())) < max(len(points), 2):
        return {}
    xs, ys = zip(*points.values(), strict=True)
    extent = max(max(xs) - min(xs), max(ys) - min(ys))
    boxes = [at for place, at in points.items() if place in named][:200]
    nearest = min((dist(a, b) for n, a in enumerate(boxes) for b in boxes[:n]), default=extent)
    side = min(max(190 * extent / nearest, 60 * len(points) ** 0.5), 2400)
    return {
        place: f"{(x - min(xs)) / extent * side:.1f},{(y - min(ys)) / extent * side:.1f}!"
        for place, (x, y) in points.items()
    }


def _place(place: str, letter: frozenset[str], robots: int, fails: bool) -> dict[str, str]:
    lines = [] if letter == {place} else wrapped(place, 18, 2)
    lines += [each._replace(bold=True) for each in wrapped(", ".join(sorted(letter)), 18, 2)]
    lines += [Line(plural(robots, "robot"), style.RUN, 11)] if robots else []
    look = {"shape": "box", "style": "rounded,filled", "width": "0.5", "height": "0.35"}
    look["fillcolor"] = style.LABEL_FILL if letter else style.PAPER
    if fails:
        lines.append(Line("✗", style.FAILURE, 16))
        look |= {"color": style.FAILURE, "penwidth": "2.5"}
    return look | {"label": label(lines), "margin": "0.09,0.05"}


def _add_routes(
    picture: Digraph,
    names: dict[str, str],
    team: Sequence[Party],
    edges: list[Edge],
    text: bool,
    pinned: bool,
) -> set[Edge | None]:
    """An arrow for each party on each edge that it takes. Returns those edges."""
    between, driven = defaultdict(list), set[Edge | None]()
    for each in sorted(edges, key=lambda edge: edge.cost):
        between[each.source, each.target].append(each)
    for party in team:
        departures = defaultdict(list)
        for move in party.robot.moves:
            ends = move.source, move.target
            fitting = [each for each in between[ends] if each.time <= move.arrive - move.depart]
            edge = min(fitting, key=lambda each: each.cost != move.cost, default=None)
            if move.source in names and move.target in names:
                departures[*ends, edge].append(str(move.depart))
        for (source, target, edge), steps in departures.items():
            words = shorten(f"{party.robot.name} @{','.join(steps)}", 18)
            look = {"color": party.colour, "style": party.dashes, "penwidth": "2.2"}
            look |= {"tooltip": tooltip(f"{party.name} at step {', '.join(steps)}")}
            if edge is None:
                look["label"] = label([Line("✗ no edge fits", style.FAILURE, 11)])
            elif text:
                fare = Line("" if edge in driven else _fare(edge), style.MUTED, 11)
                look["label"] = label([Line(words, party.colour, 11, bold=True), fare], veil=pinned)
            picture.edge(names[source], names[target], **look, **marked("route"))
            driven.add(edge)
    return driven
