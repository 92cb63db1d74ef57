"""From the statements about the world and the team, and the maps that they name, to data."""

from collections.abc import Container
from dataclasses import replace
from math import isfinite
from pathlib import Path
from typing import Any

from twtlc import limits
from twtlc.errors import InputError
from twtlc.ir.base import Span
from twtlc.ir.grid import cell_of, cells
from twtlc.ir.mission import Closure
from twtlc.ir.team import Group
from twtlc.ir.text import unquote
from twtlc.ir.world import Ban, Edge, World, grid_edges
from twtlc.maps import find_map, read_graph, read_map
from twtlc.maps.site import Site
from twtlc.sources.report import Report, code, suggest
from twtlc.syntax.tree import Node, Tree, kind, parts, span_of, token_at
from twtlc.syntax.values import cost, name_of, options, real, whole

WORLD_STATEMENTS = (
    "grid",
    "map",
    "edge",
    "place",
    "closed",
    "label",
    "capacity",
    "robots",
    "robot",
)


def map_path(statement: Tree, folder: Path) -> Path:
    """The file that a `map` statement names."""
    return find_map(unquote(token_at(parts(statement)[1]).text), folder)


class WorldReader:
    """Reads the statements in an order in which each finds the places that it names."""

    def __init__(
        self, report: Report, folder: Path, doubtful: Container[str], complete: bool
    ) -> None:
        self.report = report
        self.folder = folder
        self.doubtful = doubtful
        """Names that a statement with a syntax error may have declared."""
        self.complete = complete
        """False once a grid or a map could not be read, so that any name may be real."""
        self.site = Site()
        self.shut: dict[str, Span] = {}
        self.cut: set[tuple[str, str]] = set()
        self.closures: list[Closure] = []
        self.bans: dict[Ban, None] = {}
        self.capacities: dict[str | None, int] = {}
        self.team: list[Group] = []
        self._links: set[tuple[str, str]] = set()

    def read(self, statements: list[Node], graph: Any) -> World:
        """The world. Afterwards `team` and `closures` hold the rest."""
        self._read_maps([s for s in statements if s.kind in ("grid", "map")], graph)
        phases = [
            {"edge": self._edge, "place": self._place},
            {"closed": self._closed},
            {"label": self._label, "capacity": self._capacity},
            {"robots": self._robots, "robot": self._robot},
        ]
        for phase in phases:
            for statement in statements:
                if read := phase.get(statement.kind):
                    read(statement)
                    limits.tick()
        site, shut, cut = self.site, self.shut, self.cut
        if not any(statement.kind == "robots" for statement in statements):
            for start in site.starts:
                self._stand(Group(1, start), shut.get(start))
        edges = site.edges
        if shut or cut:
            edges = [e for e in edges if e.source not in shut and e.target not in shut]
            edges = [e for e in edges if (e.source, e.target) not in cut]
        return World(
            tuple(place for place in site.places if place not in shut),
            tuple(edges),
            {name: tuple(p for p in at if p not in shut) for name, at in site.labels.items()},
            {place: xy for place, xy in site.positions.items() if place not in shut},
            site.grid,
            bans=tuple(ban for ban in self.bans if shut.keys().isdisjoint((ban.place, ban.target))),
            capacity=self.capacities.pop(None, None),
            capacities={p: room for p, room in self.capacities.items() if p and p not in shut},
        )

    def _read_maps(self, statements: list[Node], graph: Any) -> None:
        sites: list[tuple[Site, Span | None]] = []
        for statement in statements:
            with self.report.collecting():
                read = self._grid if statement.kind == "grid" else self._map
                sites.append((read(statement), span_of(statement)))
        self.complete &= len(sites) == len(statements)
        if graph is not None:
            sites.append((read_graph(graph), None))
        # The grid's cells come first wherever its statement stands, as `unparse` writes them.
        for site, span in sorted(sites, key=lambda each: each[0].grid is None):
            if site.grid and self.site.grid:
                self.report.error(span, "this is a second grid", "a world has one: remove one")
                self.complete = False
            else:
                self.site.add(site)
                self._count_places(span)

    def _grid(self, statement: Node) -> Site:
        width, height = (
            whole(statement.children[i], "a grid's size", self.report, 1) for i in (1, 3)
        )
        if (width, height) != (real(statement.children[1]), real(statement.children[3])):
            raise InputError()
        what = f"the grid has {width * height:,} cells"
        self.report.require("places", width * height, what, span_of(statement))
        places = dict.fromkeys(cells(range(width), range(height)))
        return Site(places, grid_edges((width, height), places), grid=(width, height))

    def _map(self, statement: Node) -> Site:
        given = options(statement.children[2:], self.report)
        path = map_path(statement, self.folder)
        try:
            return read_map(path, {key: name_of(tree) for key, tree in given.items()})
        except InputError as error:
            # What has no line of its own in the map is shown at the statement.
            here = self.report.at(span_of(statement.children[1]), "")
            causes = [
                c if c.line else replace(here, message=f"{c.file}: {c.message}", fix=c.fix)
                for c in error.diagnostics
            ]
            raise type(error)(*causes) from None

    def _count_places(self, span: Span | None) -> None:
        count = len(self.site.places)
        self.report.require("places", count, f"the world has at least {count:,} places", span)

    def _name(self, tree: Tree) -> str:
        if isinstance(tree, Node):
            return "{},{}".format(*self._cell(tree))
        if tree.type == "NUMBER" and not tree.text.lstrip("-").isdigit():
            message = "a place is a name, a whole number or a cell"
            self.report.error(span_of(tree), message, f'put it in double quotes: `"{tree.text}"`')
        return name_of(tree)

    def _cell(self, tree: Tree) -> tuple[int, int]:
        x, y = (whole(parts(tree)[i], "a cell's coordinate", self.report, -(10**9)) for i in (1, 3))
        return x, y

    def _on_grid(self, place: str) -> bool:
        cell, size = cell_of(place), self.site.grid
        return bool(cell and size and 0 <= cell[0] < size[0] and 0 <= cell[1] < size[1])

    def _unknown(self, place: str, tree: Tree) -> None:
        if not self.complete or place in self.doubtful:
            return
        message, size = f"unknown place {code(place)}", self.site.grid
        if self._on_grid(place):
            message, fix = f"cell ({place}) is an obstacle on the map", "pick a free cell"
        elif size and cell_of(place):
            message = f"cell ({place}) is outside the grid"
            fix = f"cells run from (0,0) to ({size[0] - 1},{size[1] - 1}), the column first"
        elif at := self.site.labels.get(place):
            fix = f"it is a label: name one of its places, such as {code(next(iter(at)))}"
        elif size and place.isdigit():
            fix = "write a cell in parentheses, as in `(3,4)`"
        else:
            fix = suggest(place, self.site.places, "declare it with `edge` or `place`")
        self.report.error(span_of(tree), message, fix)

    def _declare(self, tree: Tree) -> str:
        place = self._name(tree)
        if place not in self.site.places:
            if self.site.grid and cell_of(place):
                self._unknown(place, tree)
            self.site.places[place] = None
            if len(self.site.places) > limits.current().places:
                self._count_places(span_of(tree))
        return place

    def _area(self, tree: Tree) -> list[str]:
        """The places of a name, a cell or a rectangle. A map's obstacles are left out."""
        corners = parts(tree)[::2] if kind(tree) == "rectangle" else [tree]
        names = [self._name(corner) for corner in corners]
        known = True
        for place, corner in zip(names, corners, strict=True):
            if place not in self.site.places and not self._on_grid(place):
                self._unknown(place, corner)
                known = False
        if known and len(corners) == 2:
            columns, rows = (
                range(min(pair), max(pair) + 1)
                for pair in zip(*map(self._cell, corners), strict=True)
            )
            size = len(columns) * len(rows)
            self.report.require("places", size, f"the rectangle has {size:,} cells", span_of(tree))
            names = cells(columns, rows)
        return [place for place in names if place in self.site.places]

    def _edge(self, statement: Node) -> None:
        _, first, arrow, second, *rest = statement.children
        source, target = self._declare(first), self._declare(second)
        given = options(rest, self.report)
        price = cost(given["cost"], "a cost", self.report) if "cost" in given else 1.0
        time = whole(given["time"], "an edge's time", self.report, 1) if "time" in given else 1
        only = name_of(given["for"]) if "for" in given else None
        self.site.edges.append(Edge(source, target, price, time, only))
        if source == target:
            message = "this edge leads back to its own place, where waiting is free already"
            self.report.warn(span_of(statement), message, "remove it, unless it is a real round")
        elif kind(arrow) == "BOTH":
            self.site.edges.append(Edge(target, source, price, time, only))

    def _place(self, statement: Node) -> None:
        place = self._declare(statement.children[1])
        if numbers := statement.children[3:]:
            x, y = map(real, numbers)
            if not (isfinite(x) and isfinite(y)):
                self.report.error(span_of(*numbers), "this position is too large", "scale it down")
            self.site.positions[place] = x, y

    def _closed(self, statement: Node) -> None:
        items, trait = statement.children[1::2], None
        if kind(statement.children[-2]) == "FOR":
            trait = name_of(items.pop())
        for item in items:
            self.closures.append(Closure(span_of(item), span_of(statement)))
            if kind(item) == "link":
                self._close_link(item, trait)
            elif trait is not None:
                self.bans |= dict.fromkeys(Ban(trait, place) for place in self._area(item))
            else:
                self.shut |= dict.fromkeys(self._area(item), span_of(item))

    def _close_link(self, link: Tree, trait: str | None) -> None:
        first, arrow, second = parts(link)
        if not all([self._area(first), self._area(second)]):
            return
        source, target = self._name(first), self._name(second)
        pairs = (
            {(source, target), (target, source)} if kind(arrow) == "BOTH" else {(source, target)}
        )
        self._links = self._links or {(edge.source, edge.target) for edge in self.site.edges}
        if pairs.isdisjoint(self._links) and self.complete and source not in self.doubtful:
            turn = (target, source) in self._links
            fix = "the edge runs the other way: swap its ends" if turn else "remove this item"
            message = f"there is no edge from {code(source)} to {code(target)}"
            self.report.error(span_of(link), message, fix)
        if trait is None:
            self.cut |= pairs
        else:
            self.bans |= dict.fromkeys(Ban(trait, *pair) for pair in sorted(pairs & self._links))

    def _capacity(self, statement: Node) -> None:
        room = whole(statement.children[1], "a capacity", self.report, 1)
        places = [p for area in statement.children[3::2] for p in self._area(area)]
        for place in places if statement.children[3:] else [None]:
            self.capacities[place] = room

    def _label(self, statement: Node) -> None:
        at = self.site.labels.setdefault(name_of(statement.children[1]), {})
        for area in statement.children[3::2]:
            places = self._area(area)
            at |= dict.fromkeys(places)
            if not places and kind(area) == "cell" and self._on_grid(cell := self._name(area)):
                message = f"cell ({cell}) is an obstacle on the map, so it gets no label"
                self.report.warn(span_of(area), message, "pick a free cell; the column comes first")

    def _robots(self, statement: Node) -> None:
        robots = sum(group.count for group in self.team)
        for group in statement.children[1::2]:
            number, *sort, _, start = parts(group)
            count = whole(number, "a number of robots", self.report, 1)
            robots += count
            self.report.require("robots", robots, f"the team has {robots:,} robots", span_of(group))
            self._start(Group(count, self._name(start), *map(name_of, sort)), start)

    def _robot(self, statement: Node) -> None:
        _, name, *sort, _, start = statement.children
        self._start(Group(1, self._name(start), *map(name_of, sort), name=name_of(name)), start)

    def _start(self, group: Group, start: Tree) -> None:
        if group.place in self.site.places:
            self._stand(group, span_of(start))
        else:
            self._unknown(group.place, start)

    def _stand(self, group: Group, span: Span | None) -> None:
        place = group.place
        if closed := self.shut.get(place):
            message = f"a robot starts at {code(place)}, which is closed on line {closed.line}"
            self.report.error(span, message, "start it elsewhere with `robots`, or open the place")
        else:
            self.team.append(group)
