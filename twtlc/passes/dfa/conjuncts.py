"""Rewritings that keep automata small: splitting into conjuncts, and guessing who does a job."""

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


def with_robots_guessed(terms: Terms, term: Term) -> Term:
    """`term`, made nondeterministic: a run guesses the robot of each `by one` that nothing follows.

    Tracking every robot at once is exponential in the team, and guessing one is linear. The run
    that guesses the first to finish accepts on time. Others accept later, on words that have an
    accepted prefix, which is harmless if every machine can stop there.
    """
    return terms.group("either", _guesses(terms, term))


def _guesses(terms: Terms, term: Term) -> list[Term]:
    """Terms whose `|` is `term`, one for each guess that can be made at its start."""
    match terms.shapes[term]:
        case ("any", parts):
            guesses = [guess for part in sorted(parts) for guess in _guesses(terms, part)]
            return guesses if term in terms.jobs or len(guesses) > len(parts) else [term]
        case ("while", body, guard):
            return [terms.make("while", guess, guard) for guess in _guesses(terms, body)]
        case ("window", body, *rest) if len(guesses := _guesses_in_window(terms, body)) > 1:
            for guess in guesses:
                terms.shortest.setdefault(guess, terms.shortest[body])
            return [terms.make("window", guess, *rest) for guess in guesses]
        case ("then", first, rest):
            firsts = [first]
            while terms.shapes[rest][0] == "then":
                _, first, rest = terms.shapes[rest]
                firsts.append(first)
            rest = with_robots_guessed(terms, rest)
            for first in reversed(firsts):
                rest = terms.make("then", first, rest)
            return [rest]
        case ("swap", task, cases):
            picked = tuple((flag, with_robots_guessed(terms, case)) for flag, case in cases)
            return [terms.make("swap", task, picked)]
    return [term]


def _guesses_in_window(terms: Terms, body: Term) -> list[Term]:
    """The guesses for a window's body. Its attempts run side by side, so none may guess later."""
    match terms.shapes[body]:
        case ("any", parts) if body in terms.jobs:
            return sorted(parts)
    return [body]
