"""What `tasks` says of a network: whether it is exact, and if not, what it leaves out."""

import re

from twtlc.ir.base import Span
from twtlc.ir.network import Network, Omission
from twtlc.ir.text import plural
from twtlc.views.phrases import contents

_MOST_OMISSIONS = 10
_CAPACITY = re.compile(r'[^/"]*?\b(capacity\s+\d+)')


def describe_exactness(network: Network) -> str:
    """One line for the network, and each omission underlined in the mission's text."""
    kind = "is exact" if network.exact else "is a relaxation, not exact"
    text = [f"note: the task network {kind}: {contents(network)}"]
    for omission in sorted(network.omitted[:_MOST_OMISSIONS], key=lambda x: (not x.span, x.span)):
        span = omission.span or _statement(network.mission.source, omission)
        message = f"{omission.kind}: {omission.reason}"
        text.append(network.mission.at(span, message).render("left out"))
    if rest := network.omitted[_MOST_OMISSIONS:]:
        text.append(f"and {plural(len(rest), 'more part')}, which the JSON lists under `omitted`")
    return "\n".join(text)


def _statement(source: str, omission: Omission) -> Span | None:
    """The first `capacity` statement. The world does not remember where those were written."""
    for number, line in enumerate(source.split("\n") if omission.kind == "capacity" else (), 1):
        if found := _CAPACITY.match(line):
            return Span(number, found.start(1) + 1, number, found.end(1) + 1)
    return None
