"""The front end: from the text of missions, maps and words to checked data, and back."""

from twtlc.syntax.mission import load, map_files, parse, parse_condition
from twtlc.syntax.text import decode_text, read_text
from twtlc.syntax.verify import verify

__all__ = [
    "decode_text",
    "load",
    "map_files",
    "parse",
    "parse_condition",
    "read_text",
    "verify",
]
