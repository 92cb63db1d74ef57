"""Map files, with one reader per format. They are read as data, and nothing in them is run."""

import os
import re
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Any
from unicodedata import normalize

from twtlc.maps.graph import Entry, Graph, refusal, to_site
from twtlc.maps.options import MapOptions
from twtlc.maps.site import Site
from twtlc.sources.report import Report
from twtlc.sources.text import plain_spaces, read_text

__all__ = ["MapOptions", "files_of", "find_map", "read_graph", "read_map"]

_SUFFIXES = {
    ".yaml": "lomap_yaml",
    ".yml": "lomap_yaml",
    ".json": "node_link",
    ".graphml": "graphml",
    ".csv": "edge_list",
    ".tsv": "edge_list",
}
_SIGNS = {
    "graphml": r"\A\s*<",
    "node_link": r"\A\s*\{",
    "movingai": r"(?i)\A\s*(type|height|width)[^\S\n]+\w+[^\S\n]*\n",
    "lomap_yaml": r"(?m)^(!Ts|graph:)",
    "lomap_text": r"(?m)^[^\S\n]*;[^\S\n]*$",
}


def find_map(written: str, folder: Path) -> Path:
    """The file at a path, which may be written for Windows or in another Unicode normal form."""
    spellings = [written, written.replace("\\", "/")]
    spellings += [normalize(form, each) for each in spellings for form in ("NFC", "NFD")]
    return folder / next((each for each in spellings if os.path.exists(folder / each)), written)


def files_of(path: Path) -> list[Path]:
    """A map's file and those that it names, such as an image. Raises nothing."""
    return [path]


def read_map(path: Path, options: MapOptions | Mapping[str, str]) -> Site:
    """The map in a file."""
    given = vars(options) if isinstance(options, MapOptions) else options
    chosen = {key: name for key in ("cost", "time") if (name := given.get(key)) is not None}
    report = Report(str(path), plain_spaces(read_text(path)))
    if not report.source.strip():
        raise refusal(report, 0, "the map is empty")
    signs = (name for name, sign in _SIGNS.items() if re.search(sign, report.source))
    guess = "movingai" if path.suffix == ".map" else "edge_list"
    reader = _SUFFIXES.get(path.suffix.lower()) or next(signs, guess)
    # By name, so that a mission pays for importing only the library of its own format.
    site: Site = import_module(f"{__name__}.{reader}").read(report, chosen)
    return site


def read_graph(graph: Any) -> Site:
    """A networkx graph, or anything that answers the same calls."""
    report = Report("<graph>", "")
    if not all(hasattr(graph, call) for call in ("nodes", "edges", "is_directed")):
        raise refusal(report, 0, f"expected a networkx graph, but got a {type(graph).__name__}")
    found = Graph(
        [Entry((node,), attributes) for node, attributes in graph.nodes(data=True)],
        [Entry((source, target), data) for source, target, data in graph.edges(data=True)],
        directed=graph.is_directed(),
        init=getattr(graph, "graph", {}).get("init"),
    )
    return to_site(found, {}, report)
