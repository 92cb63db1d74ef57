"""Rewritings of a whole mission that keep its automata small."""

from itertools import zip_longest

from twtlc.automata.bdd import ALWAYS
from twtlc.passes.dfa.terms import Term, Terms


def conjuncts(terms: Terms, term: Term) -> list[Term]:
    """Terms whose `&` is `term`. Both `while` and `always` distribute over `&`.

    So does a task with rules, as all its parts read the same flags. A replacement with fewer
    parts is padded with `true`, which finishes first.
    """
    match terms.shapes[term]:
        case ("all", parts):
            return list(dict.fromkeys(x for part in sorted(parts) for x in conjuncts(terms, part)))
        case ("while" | "always" as kind, body, *rest):
            return [terms.make(kind, part, *rest) for part in conjuncts(terms, body)]
        case ("swap", task, cases):
            flags, true = [flag for flag, _ in cases], terms.make("hold", ALWAYS, 0)
            rows = zip_longest(*[conjuncts(terms, case) for _, case in cases], fillvalue=true)
            return [terms.make("swap", task, tuple(zip(flags, row, strict=True))) for row in rows]
    return [term]


def with_doers_picked(terms: Terms, term: Term) -> Term:
    """`term`, where a run picks the robot for each `by one` that nothing follows.

    Following every robot at once is exponential in the team, and picking one is linear. The run
    that picks the first to finish accepts on time. Others accept later, on words that have an
    accepted prefix, which is harmless if every machine can stop there.
    """
    return terms.group("either", _picks(terms, term))


def _picks(terms: Terms, term: Term) -> list[Term]:
    """Terms whose `|` is `term`."""
    match terms.shapes[term]:
        case ("any", parts):
            picks = [pick for part in sorted(parts) for pick in _picks(terms, part)]
            return picks if term in terms.jobs or len(picks) > len(parts) else [term]
        case ("while", body, guard):
            return [terms.make("while", pick, guard) for pick in _picks(terms, body)]
        case ("window", body, *rest) if len(picks := _in_parallel(terms, body)) > 1:
            for pick in picks:
                terms.shortest.setdefault(pick, terms.shortest[body])
            return [terms.make("window", pick, *rest) for pick in picks]
        case ("then", first, rest):
            firsts = [first]
            while terms.shapes[rest][0] == "then":
                _, first, rest = terms.shapes[rest]
                firsts.append(first)
            rest = with_doers_picked(terms, rest)
            for first in reversed(firsts):
                rest = terms.make("then", first, rest)
            return [rest]
        case ("swap", task, cases):
            picked = tuple((flag, with_doers_picked(terms, case)) for flag, case in cases)
            return [terms.make("swap", task, picked)]
    return [term]


def _in_parallel(terms: Terms, body: Term) -> list[Term]:
    """The picks of a window's body. Its attempts race, so none may pick later on."""
    match terms.shapes[body]:
        case ("any", parts) if body in terms.jobs:
            return sorted(parts)
    return [body]
