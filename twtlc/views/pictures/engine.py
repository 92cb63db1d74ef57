"""The Graphviz inside the pygraphviz wheel. As a program, it turns DOT into the format named."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import pygraphviz


def run(source: str, format: str) -> bytes:
    """Lay out DOT with the engine that its `layout` attribute names, and render it."""
    with _quiet():
        graph = pygraphviz.AGraph(string=source)
        if format == "png":  # Cairo refuses huge bitmaps, so those are scaled down.
            graph.graph_attr.update(dpi="120", size="130,50")
        return bytes(graph.draw(format=format, prog=graph.graph_attr.get("layout") or "dot"))


@contextmanager
def _quiet() -> Iterator[None]:
    """The wheel's Fontconfig warns about any newer system's settings, straight to descriptor 2."""
    saved = os.dup(2)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)


if __name__ == "__main__":
    sys.stdout.buffer.write(run(sys.stdin.buffer.read().decode(), sys.argv[1]))
