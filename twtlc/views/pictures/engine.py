"""A program that turns DOT into the format named, with the Graphviz inside the pygraphviz wheel."""

import sys

import pygraphviz

if __name__ == "__main__":
    graph, format = pygraphviz.AGraph(string=sys.stdin.buffer.read().decode()), sys.argv[1]
    if format == "png":  # Cairo refuses huge bitmaps, so those are scaled down.
        graph.graph_attr.update(dpi="120", size="130,50")
    sys.stdout.buffer.write(graph.draw(format=format, prog=graph.graph_attr.get("layout") or "dot"))
