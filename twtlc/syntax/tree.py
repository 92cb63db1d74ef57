"""The syntax tree, which holds every token of the text but white space."""

from collections.abc import Iterator
from typing import TypeAlias

from msgspec import Struct

from twtlc.ir.base import Span


class Token(Struct, gc=False):
    """A word, a number or a mark. `type` is its terminal in the grammar."""

    type: str
    text: str
    offset: int
    line: int
    column: int


class Node(Struct):
    """One use of a rule of the grammar. `kind` is the rule's name."""

    kind: str
    children: "list[Tree]"


class EdgeLines(Node):
    """A run of plain `edge` statements, of which only the first keyword is kept as a token."""

    rows: list[tuple[str, ...]]
    """The source, the arrow, the target, the cost and the time of each."""


Tree: TypeAlias = Node | Token


def kind(tree: Tree) -> str:
    """The rule or the terminal that made `tree`."""
    return tree.kind if isinstance(tree, Node) else tree.type


def parts(tree: Tree) -> list[Tree]:
    """The children of a node; none for a token."""
    return tree.children if isinstance(tree, Node) else []


def token_at(tree: Tree, end: int = 0) -> Token:
    """The first token of `tree`, or the last if `end` is -1."""
    while isinstance(tree, Node):
        tree = tree.children[end]
    return tree


def tokens_in(*trees: Tree) -> Iterator[Token]:
    """Every token, in reading order."""
    stack = list(reversed(trees))
    while stack:
        tree = stack.pop()
        if isinstance(tree, Token):
            yield tree
        else:
            stack.extend(reversed(tree.children))


def span_of(first: Tree, last: Tree | None = None) -> Span:
    """The stretch of text from `first` to `last`."""
    start, end = token_at(first), token_at(last or first, -1)
    return Span(start.line, start.column, end.line, end.column + len(end.text))


def text_of(*trees: Tree) -> str:
    """The user's words, with one space for each stretch of white space and comments."""
    pieces: list[str] = []
    end = 0
    for token in tokens_in(*trees):
        pieces.append(f" {token.text}" if pieces and token.offset > end else token.text)
        end = token.offset + len(token.text)
    return "".join(pieces)
