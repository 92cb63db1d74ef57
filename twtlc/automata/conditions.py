"""Conditions with some of their propositions decided or renamed."""

from collections.abc import Mapping

from twtlc.ir.formula import (
    FALSE,
    TRUE,
    And,
    Constant,
    Formula,
    Label,
    Not,
    Or,
    all_of,
    any_of,
    map_children,
)


def with_values(condition: Formula, values: Mapping[str, bool]) -> Formula:
    """`condition` with `values` put in, and the constants folded."""
    match condition:
        case Label(name) if name in values:
            return Constant(values[name])
        case Constant(value):
            return Constant(value)
        case Not(body):
            body = with_values(body, values)
            return Constant(not body.value) if isinstance(body, Constant) else Not(body)
        case And(parts) | Or(parts):
            left = [with_values(part, values) for part in parts]
            join, decisive = (all_of, FALSE) if isinstance(condition, And) else (any_of, TRUE)
            return decisive if decisive in left else join(left)
    return condition


def renamed(condition: Formula, names: Mapping[str, str]) -> Formula:
    """`condition` with some labels under new `names`."""
    if isinstance(condition, Label) and condition.name in names:
        return Label(names[condition.name])
    return map_children(condition, lambda part: renamed(part, names))
