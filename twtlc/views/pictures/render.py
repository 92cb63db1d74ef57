"""A picture as bytes: the same bytes for the same picture, within a bounded time."""

import re
import subprocess
import sys
from pathlib import Path

from graphviz import Digraph

from twtlc.errors import Diagnostic, InputError, LimitError
from twtlc.views import FORMATS

SECONDS = 30


def render(picture: Digraph, format: str) -> bytes:
    """The picture as DOT, SVG, PNG or PDF."""
    if format not in FORMATS:
        raise InputError(f"`{format}` is not a picture format; use {', '.join(FORMATS)}")
    source: bytes = picture.source.encode()
    if format == "dot":
        return source
    data = _graphviz(source, format)
    if format == "svg":
        # Graphviz's own titles and ids are not for people, and clash when pictures share a page.
        return re.sub(rb'(?s)<!--.*?-->\n|<title>.*?</title>\n|(?<=<g) id="[^"]*"', b"", data)
    if format == "pdf":  # Blanks keep the file's offsets right.
        return re.sub(rb"/CreationDate \(.*?\)", lambda date: b" " * len(date[0]), data)
    return data


def _graphviz(source: bytes, format: str) -> bytes:
    """In a process of its own: Graphviz cannot be interrupted, and its crash would be ours."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("engine.py")), format]
    fix = "lower --fold, or write a .dot file"
    try:
        done = subprocess.run(command, input=source, capture_output=True, timeout=SECONDS)
    except subprocess.TimeoutExpired:
        message = f"Graphviz did not lay this picture out within {SECONDS} seconds"
        raise LimitError(Diagnostic(message, fix=fix)) from None
    if done.returncode:
        lines = done.stderr.decode(errors="replace").splitlines()
        cause = lines[-1] if lines and done.returncode > 0 else "it crashed"
        raise InputError(Diagnostic(f"Graphviz could not draw this picture: {cause}", fix=fix))
    return done.stdout
