"""From text to syntax trees, carrying on after an error at the next statement."""

import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice, pairwise
from typing import Any

from twtlc import limits
from twtlc.sources.report import Report
from twtlc.syntax.grammar import END, grammar, literals, scan
from twtlc.syntax.keywords import LOOKAHEAD, is_keyword
from twtlc.syntax.mistakes import STATEMENTS, Mistake, explain
from twtlc.syntax.tree import EdgeLines, Token, Tree, span_of, token_at

# Generated files hold thousands of these lines, which are read ten times as fast in this way. The
# pattern takes only what can give no error or warning, and only if another `edge` follows.
_PLAIN_EDGE = re.compile(
    r"""edge \ +([A-Za-z_]\w*|\d+) \ +(<->|->) \ +(?!\1\s)([A-Za-z_]\w*|\d+)
    (?:\ +cost\ +(\d{1,14}(?:\.\d+)?))? (?:\ +time\ +([1-9]\d{0,13}))? \s+(?=edge\ )""",
    re.ASCII | re.VERBOSE,
)


@dataclass
class Parsed:
    """The statements of a text, or its one bare formula."""

    trees: list[Tree] = field(default_factory=list)
    skipped: list[Token] = field(default_factory=list)
    """The tokens of the statements that did not parse."""


def parse_trees(report: Report) -> Parsed:
    """Parse the text of `report`, and note its syntax errors there."""
    parsed, source = Parsed(), report.source
    first = next(scan(source))
    while isinstance(result := _parse_from(first, len(source), report), Mistake):
        begin = result.before[0] if result.before else result.token
        if isinstance(sound := _parse_from(first, begin.offset, report), list):
            parsed.trees += sound
        blamed, message, fix = explain(result, source)
        report.error(span_of(blamed), message, fix)
        first = _skip(source, begin, blamed, parsed.skipped)
    parsed.trees += result
    return parsed


def _parse_from(first: Token, end: int, report: Report) -> list[Tree] | Mistake:
    """The trees from `first` up to the offset `end`, or the first mistake there."""
    from lark import UnexpectedToken

    # Lark needs nothing of a token but its type.
    parser: Any = grammar().parse_interactive()
    state, keywords = parser.parser_state, literals()
    statement: list[Token] = []
    runs: list[Tree] = []
    tokens, ahead = _tokens_from(report.source, first.offset, first.line)
    try:
        while (token := ahead[0]).offset < end:
            spelt_so = token.text in keywords and token.type == "NAME"
            if spelt_so and is_keyword(ahead, statement, state):
                token.type = keywords[token.text]
            if token.type == "EDGE":
                rows, offset = _edge_lines(report.source, token.offset, end)
                if rows:
                    runs.append(EdgeLines("edge", [token], rows))
                    line = token.line + report.source.count("\n", token.offset, offset)
                    tokens, ahead = _tokens_from(report.source, offset, line)
                    (token := ahead[0]).type = "EDGE"
            state.feed_token(token)
            if token.text in STATEMENTS and token.type != "NAME" and not _is_quantified(statement):
                statement = []
                limits.tick()
            # No level of a formula puts more than six symbols on the stack.
            if len(state.state_stack) > 7 * limits.DEPTH:
                raise report.too_deep(span_of(token))
            statement.append(token)
            ahead.append(next(tokens, ahead[-1]))
        token = token if token.type == END else Token(END, "", end, token.line, token.column)
        trees: list[Tree] = state.feed_token(token, True).children
    except UnexpectedToken:
        return Mistake(statement, token, _expected(statement), report.source[token.offset :][:80])
    return sorted(trees + runs, key=lambda tree: token_at(tree).offset) if runs else trees


def _is_quantified(statement: list[Token]) -> bool:
    """Whether a keyword that comes next is the one of `all shipments` or `each shipment`."""
    types = [token.type for token in statement[-2:]]
    return types[-1:] in (["ALL"], ["EACH"]) and types[0] != "BY"


def _tokens_from(source: str, offset: int, line: int) -> tuple[Iterator[Token], deque[Token]]:
    """The later tokens, and a window on the first few."""
    tokens = scan(source, offset, line)
    ahead = deque(islice(tokens, LOOKAHEAD), LOOKAHEAD)
    ahead.extend([ahead[-1]] * (LOOKAHEAD - len(ahead)))
    return tokens, ahead


def _edge_lines(source: str, offset: int, end: int) -> tuple[list[tuple[str, ...]], int]:
    """The plain edges from `offset` on, and the offset of the `edge` that follows them."""
    rows = []
    while match := _PLAIN_EDGE.match(source, offset, end):
        rows.append(match.groups("1"))
        offset = match.end()
        limits.tick()
    return rows, offset


def _expected(statement: list[Token]) -> set[str]:
    """The terminals that may follow. A parser that failed has reduced too far to say so."""
    parser: Any = grammar().parse_interactive()
    for token in statement:
        parser.feed_token(token)
    return set(parser.accepts())


def _skip(source: str, begin: Token, blamed: Token, skipped: list[Token]) -> Token:
    """Pass over a broken statement, to the next line that starts with a statement's keyword."""
    token = begin
    for previous, token in pairwise(scan(source, begin.offset, begin.line)):
        skipped.append(previous)
        if token.offset >= blamed.offset and token.line > previous.line:
            limits.tick()
            if token.text in STATEMENTS:
                break
    return token
