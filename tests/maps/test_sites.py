"""A small mission on each real site, against networkx on a graph that is made without twtlc."""

import csv
import json
from math import dist

import networkx
import pytest
from PIL import Image

import twtlc
from tests.support.paths import REAL, needs_real
from twtlc.errors import diverted_warnings

pytestmark = needs_real
SITES = REAL / "sites"


def grid(width, height, is_free):
    cells = networkx.grid_2d_graph(width, height)
    return cells.subgraph([cell for cell in cells if is_free(*cell)])


def characters(name):
    rows = (SITES / name).read_text().split()[7:]
    return grid(len(rows[0]), len(rows), lambda x, y: rows[y][x] not in "@T")


def depot():
    image = Image.open(SITES / "depot.pgm")

    def is_free(x, y):
        darkest = image.crop((10 * x, 10 * y, 10 * x + 10, 10 * y + 10)).getextrema()[0]
        return (255 - darkest) / 255 < 0.25

    return grid(image.width // 10, image.height // 10, is_free)


def routes():
    features = json.loads((SITES / "depot_graph.geojson").read_text())["features"]
    at = {each["properties"]["id"]: each["geometry"]["coordinates"] for each in features}
    lines = [each["properties"] for each in features if "startid" in each["properties"]]
    pairs = [(line["startid"], line["endid"]) for line in lines]
    return networkx.DiGraph([(a, b, {"weight": dist(at[a], at[b])}) for a, b in pairs])


def streets():
    graph = networkx.read_graphml(SITES / "maisons_osmnx.graphml", int)
    for *_, data in graph.edges(data=True):
        data["weight"] = float(data["length"])
    return graph


def links():
    graph = networkx.MultiDiGraph()
    for row in csv.DictReader((SITES / "gmns_link.csv").read_text().splitlines()):
        ends = int(row["from_node_id"]), int(row["to_node_id"])
        for a, b in [ends] if row["directed"] == "1" else [ends, ends[::-1]]:
            graph.add_edge(a, b, weight=float(row["length"]))
    return graph


def solved(text):
    found = []
    with diverted_warnings(found.append):
        mission = twtlc.parse(text, folder=SITES)
    assert not found
    plan = twtlc.solve(mission)
    assert plan.status == "optimal"
    return plan.cost


CASES = {
    '"depot.yaml" cell 0.5': (depot, (3, 14), (55, 24), (30, 3)),
    '"depot_graph.geojson"': (routes, 0, 25, 4),
    '"gmns_link.csv"': (links, 21, 72, 52),
    '"lorr_warehouse.map"': (lambda: characters("lorr_warehouse.map"), (7, 1), (40, 3), (5, 30)),
    '"maisons_osmnx.graphml" cost length': (streets, 239857179, 10255486830, 239900012),
    '"random-32-32-10.map"': (lambda: characters("random-32-32-10.map"), (11, 6), (7, 18), (29, 9)),
}


@pytest.mark.parametrize("statement", CASES)
def test_two_errands(statement):
    make, start, a, b = CASES[statement]
    graph, far = make(), networkx.dijkstra_path_length
    world = f"map {statement} robots 1 at {start} label A at {a} label B at {b}"
    expected = far(graph, start, a) + far(graph, a, b)
    assert solved(f"{world} mission [A]^[0,90] * [B]^[0,90]") == pytest.approx(expected)


def test_the_scenario():
    name, graph = "random-32-32-10-random-1.scen", characters("random-32-32-10.map")
    rows = [list(map(int, row.split()[4:8])) for row in (SITES / name).read_text().split("\n")[1:3]]
    expected = sum(networkx.shortest_path_length(graph, (a, b), (c, d)) for a, b, c, d in rows)
    assert solved(f'map "{name}" first 2 mission [r1 at G1 & r2 at G2]^[0,40]') == expected
