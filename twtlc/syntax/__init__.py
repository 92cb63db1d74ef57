"""The front end: from the text of missions, maps and words to checked data, and back."""

from twtlc.sources.text import decode_text, read_text
from twtlc.syntax.additions import added
from twtlc.syntax.mission import load, map_files, parse, parse_condition
from twtlc.syntax.printer import unparse
from twtlc.syntax.verify import verify
from twtlc.syntax.words import letters_of, parse_word, parse_words

__all__ = [
    "added",
    "decode_text",
    "letters_of",
    "load",
    "map_files",
    "parse",
    "parse_condition",
    "parse_word",
    "parse_words",
    "read_text",
    "unparse",
    "verify",
]
