"""A picture as bytes: the same bytes for the same picture, within a bounded time."""

import re
import subprocess
import sys
from pathlib import Path

from graphviz import Digraph

from twtlc.errors import Diagnostic, InputError, LimitError
from twtlc.views import FORMATS

_SMALL = 400
"""Statements that Graphviz always lays out quickly."""
SECONDS = 30


def render(picture: Digraph, format: str) -> bytes:
    """The picture as DOT, SVG, PNG or PDF."""
    if format not in FORMATS:
        raise InputError(f"`{format}` is not a picture format; use {', '.join(FORMATS)}")
    source: str = picture.source
    if format == "dot":
        return source.encode()
    if len(picture.body) <= _SMALL:
        from twtlc.views.pictures.engine import run

        data = run(source, format)
    else:
        data = _run_apart(source, format)
    if format == "svg":
        # Graphviz's own titles and ids are not for people, and clash when pictures share a page.
        return re.sub(rb'(?s)<!--.*?-->\n|<title>.*?</title>\n|(?<=<g) id="[^"]*"', b"", data)
    if format == "pdf":  # Blanks keep the file's offsets right.
        return re.sub(rb"/CreationDate \(.*?\)", lambda date: b" " * len(date[0]), data)
    return data


def _run_apart(source: str, format: str) -> bytes:
    """In a process of its own, since nothing else can stop Graphviz, not even Ctrl-C."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("engine.py")), format]
    try:
        return subprocess.run(
            command, input=source.encode(), capture_output=True, timeout=SECONDS, check=True
        ).stdout
    except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
        message = f"Graphviz could not lay this picture out within {SECONDS} seconds"
        raise LimitError(Diagnostic(message, fix="lower --fold, or write a .dot file")) from None
