"""From a mission file to a checked mission."""

from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter, itemgetter
from pathlib import Path
from typing import Any, NamedTuple

from msgspec.structs import replace

from twtlc.errors import Diagnostic, InputError
from twtlc.ir.formula import TRUE, Event, Formula, Label, is_condition, walk
from twtlc.ir.mission import Mission
from twtlc.ir.rules import ReplaceRule, Rule
from twtlc.ir.team import Group
from twtlc.ir.text import shorten
from twtlc.limits import deep
from twtlc.maps import files_of
from twtlc.sources.report import MOST_ERRORS, Report, code, nearest
from twtlc.sources.text import read_text, require_bytes, tidy
from twtlc.syntax.capacities import note_capacities
from twtlc.syntax.counts import label_of, traits_in
from twtlc.syntax.formulas import FormulaReader
from twtlc.syntax.given import add_labels, add_robots
from twtlc.syntax.lint import lint, used_tasks
from twtlc.syntax.mistakes import STATEMENTS
from twtlc.syntax.nesting import check_nesting
from twtlc.syntax.parser import Parsed, parse_trees
from twtlc.syntax.places import PlaceReader
from twtlc.syntax.rules import Inliner, WordRuleReader, is_task_rule, read_task_rules
from twtlc.syntax.shipments import by_name, check_carriers, deliveries, read_shipment, stated_order
from twtlc.syntax.team import TEAM_STATEMENTS, TeamReader, check_team, check_traits, read_kind
from twtlc.syntax.tree import Node, Tree, kind, span_of
from twtlc.syntax.values import cost, name_of, steps
from twtlc.syntax.verify import check_labels, check_meaning, formulas_of
from twtlc.syntax.world import WORLD_STATEMENTS, WorldReader, map_paths


@deep()
def load(path: str | Path, *, graph: Any = None, labels: Any = None, robots: Any = None) -> Mission:
    """The mission in a file. Its maps are found relative to it. The rest is as in `parse`."""
    text, folder = read_text(path), Path(path).parent
    return parse(text, file=str(path), folder=folder, graph=graph, labels=labels, robots=robots)


@deep()
def parse(
    text: str,
    *,
    file: str = "<text>",
    folder: str | Path | None = None,
    graph: Any = None,
    labels: Any = None,
    robots: Any = None,
) -> Mission:
    """The mission in `text`, with maps relative to `folder` and a networkx `graph` as one more.

    `labels` and `robots` add to those of the text: `labels={"Dock": ["bay", (3, 4)]}`, and
    `robots=["bay", "bay"]`, `{"bay": 2}`, `{"scout": "bay"}` or a list of dictionaries with `at`
    and any of `kind`, `name` and `count`.

    Raises an `InputError` with every error found. Warnings are issued as `MissionWarning`.
    """
    if not isinstance(text, str):
        hint = "; `load` reads a file" * isinstance(text, Path)
        raise TypeError(f"expected a mission's text, but got a {type(text).__name__}{hint}")
    report = _report(text, file)
    given = _Given(Path(folder or ""), graph, labels, robots)
    return _MissionReader(parse_trees(report), report, given).read()


def parse_condition(text: str) -> Formula:
    """A condition on one letter, with no spans, in which every name is a label."""
    report = _report(text, "")
    trees = parse_trees(report).trees
    report.finish()
    if len(trees) == 1 and not _is_statement(trees[0]):
        condition = FormulaReader(report, spans=False).read(trees[0])
        if is_condition(condition):
            return condition
    fix = "use only labels, `true`, `false`, `!`, `&` and `|`"
    raise InputError(Diagnostic(f"`{shorten(text, 60)}` is not a condition", fix=fix))


def map_files(source: str, folder: Path) -> list[Path]:
    """The map files that the text of a mission names."""
    if "map" not in source:
        return []
    trees = parse_trees(_report(source, "")).trees
    named = (map_paths(tree, folder).values() for tree in trees if kind(tree) == "map")
    return [file for paths in named for path in paths for file in files_of(path)]


def _report(text: str, file: str) -> Report:
    require_bytes(len(text), file)
    try:
        text.encode()
    except UnicodeEncodeError:
        message = "the text holds bytes that are not valid Unicode"
        raise InputError(Diagnostic(message, file, fix="save it as UTF-8")) from None
    return Report(file, tidy(text))


def _is_statement(tree: Tree) -> bool:
    return kind(tree) in STATEMENTS or kind(tree) == "late"


class _Given(NamedTuple):
    """The arguments of `parse` that add to the text."""

    folder: Path
    graph: Any
    labels: Any
    robots: Any


class _MissionReader:
    """Puts the statements together. An error that only follows from another is not reported."""

    def __init__(self, parsed: Parsed, report: Report, given: _Given) -> None:
        self.report, self.given = report, given
        self.statements = [t for t in parsed.trees if isinstance(t, Node) and _is_statement(t)]
        self.bare = [tree for tree in parsed.trees if not _is_statement(tree)]
        self.doubtful = {name_of(token) for token in parsed.skipped}
        """The words of the statements that did not parse."""
        lines = groupby(parsed.skipped, attrgetter("line"))
        self.openers = list({next(line).text: None for _, line in lines})[:MOST_ERRORS]
        self.tasks = self._named("task")
        self.orders = by_name(stated_order(each, report) for each in self._all("shipment"))
        self.deliveries = deliveries(self.orders)
        for name in filter(self.tasks.__contains__, self.deliveries):
            message = f"{code(name)} is a shipment with `due`, and so a task already"
            report.error(span_of(self.tasks[name].children[1]), message, "rename one of the two")
        names = self.tasks | self.deliveries
        self.formulas = FormulaReader(report, names, deliveries=list(self.deliveries))

    def read(self) -> Mission:
        report, formulas = self.report, self.formulas
        self._named("edits")
        task_rules, word_rules = self._rules()
        weight, clock = self._only("lambda"), self._only("clock")
        written = Mission(
            self._formula(),
            self.deliveries
            | {name: formulas.read(t.children[3]) for name, t in self.tasks.items()},
            tuple(task_rules),
            cost(weight, "lambda", report) if weight else 1.0,
            file=report.file,
            source=report.source,
            kinds={name: read_kind(each, report) for name, each in self._named("kind").items()},
        )
        if clock:  # left out otherwise, so that JSON does not list it
            written = replace(written, clock_cost=cost(clock, "the clock's cost", report))
        sides = [formulas.read(tree) for rule in word_rules for tree in _formulas_in(rule)]
        written = self._with_world(written, sides)
        if not check_nesting(written, [written.formula, *sides], report):
            report.finish()
        mission = self._with_word_rules(written, word_rules)
        check_meaning(mission, report, sides)
        report.finish()
        # Asked of the mission as written, in which holds and rules still name their tasks.
        used = used_tasks(written, [written.formula, *sides])
        for name, task in self.tasks.items():
            if name not in used:
                fix = "name it in the mission, or remove it"
                report.warn(span_of(task.children[1]), f"nothing uses task {code(name)}", fix)
        lint(mission, report)
        return mission

    def _rules(self) -> tuple[list[Rule], list[Node]]:
        """The task rules, and the statements of the other rules, which need the tasks first."""
        task_rules: list[Rule] = []
        word_rules: list[Node] = []
        for statement in self._all("relax", "late", "edits"):
            left = statement.children[1]
            if name_of(left) in self.doubtful and self._lost("task", "shipment"):
                continue
            if is_task_rule(statement, self.formulas):
                with self.report.collecting():
                    task_rules += read_task_rules(statement, self.formulas)
            else:
                word_rules.append(statement)
        return task_rules, word_rules

    def _with_word_rules(self, written: Mission, statements: list[Node]) -> Mission:
        inliner = Inliner(written, self.report)
        rules: list[Rule] = [
            replace(r, formula=inliner.in_holds(r.formula)) if isinstance(r, ReplaceRule) else r
            for r in written.rules
        ]
        for statement in statements:
            with self.report.collecting():
                rules.append(WordRuleReader(self.formulas, inliner).read(statement))
        return replace(
            written,
            formula=inliner.in_holds(written.formula),
            tasks={name: inliner.in_holds(task) for name, task in written.tasks.items()},
            rules=tuple(sorted(rules, key=attrgetter("span"))),
        )

    def _with_world(self, mission: Mission, sides: list[Formula]) -> Mission:
        report, given, groups = self.report, self.given, self._all(*TEAM_STATEMENTS)
        statements = self._all(*WORLD_STATEMENTS)
        if not (statements or groups or self.orders) and all(value is None for value in given[1:]):
            return mission
        places = PlaceReader(report, self.doubtful, not self._lost("map", "grid"))
        reader = WorldReader(places, given.folder)
        reader.read(statements, given.graph)
        if given.labels is not None:
            add_labels(given.labels, places)
        team, errors = TeamReader(places, reader.shut), len(report.errors)
        if not self._all("robots") and given.robots is None:
            for start in places.site.starts:
                team.add(Group(1, start))
        for statement in groups:
            team.read(statement)
        if given.robots is not None:
            add_robots(given.robots, team)
        whole_team = places.complete and len(report.errors) == errors
        world, closures = reader.world(), tuple(reader.closures)
        if clearance := self._only("clearance"):
            world = replace(world, clearance=steps(clearance, "a clearance", report, 1))
        mission = replace(mission, world=world, team=tuple(team.team), closures=closures)
        if orders := self.orders.items():
            shipments = {n: read_shipment(o, world, places, reader.shut) for n, o in orders}
            mission = replace(mission, shipments=shipments)
        note_capacities(self.statements, mission, places.site, report)
        lost_kind = any(g.kind in self.doubtful and g.kind not in mission.kinds for g in team.team)
        if lost_kind or not check_team(mission, team.spans, report):
            mission = replace(mission, team=())
        formulas = [*formulas_of(mission), *sides]
        if mission.team and whole_team and not self._lost(*TEAM_STATEMENTS):
            traits = [use for use in [*reader.traits, *traits_in(formulas)] if use[1]]
            traits = [use for use in traits if use[0] not in self.doubtful]
            check_traits(mission, sorted(traits, key=itemgetter(1)), report)
            check_carriers(self.orders.values(), mission, self.doubtful)
        if places.complete:
            nodes = (n for each in formulas for n in walk(each) if isinstance(n, Label))
            uses = [node for node in nodes if node.span and _subject(node) not in self.doubtful]
            check_labels(mission, sorted(uses, key=attrgetter("span")), report)
        return mission

    def _lost(self, *keywords: str) -> bool:
        """Whether a statement that did not parse may have been one of these."""
        return any(nearest(word, STATEMENTS) in keywords for word in self.openers)

    def _all(self, *kinds: str) -> list[Node]:
        return [statement for statement in self.statements if statement.kind in kinds]

    def _only(self, keyword: str) -> Tree | None:
        """The value of a statement that a file may hold once."""
        found = self._all(keyword)
        for extra in found[1:]:
            message = f"this is a second `{keyword}`; the first is on line {span_of(found[0]).line}"
            join = ", or join the two with `&`, `|` or `*`" if keyword == "mission" else ""
            self.report.error(span_of(extra.children[0]), message, f"remove one{join}")
        return found[0].children[-1] if found else None

    def _named(self, keyword: str) -> dict[str, Node]:
        found: dict[str, Node] = {}
        for statement in self._all(keyword):
            name = name_of(statement.children[1])
            if (first := found.setdefault(name, statement)) is not statement:
                message = f"{code(name)} is defined already, on line {span_of(first).line}"
                self.report.error(span_of(statement.children[1]), message, "rename one of the two")
        return found

    def _formula(self) -> Formula:
        if tree := self._only("mission") or next(iter(self.bare), None):
            return self.formulas.read(tree)
        if not self.doubtful:
            span = span_of(self.statements[-1]) if self.statements else None
            message = "there is no `mission` statement" if span else "the mission is empty"
            self.report.error(span, message, f"add one, such as `{STATEMENTS['mission']}`")
        return TRUE


def _subject(proposition: Label) -> str:
    """The label or the shipment that a proposition is about."""
    return proposition.shipment if isinstance(proposition, Event) else label_of(proposition)


def _formulas_in(statement: Node) -> Iterator[Tree]:
    """The sides of a step rule, or what follows `when` and `credit` in a machine."""
    if statement.kind == "relax":
        yield from statement.children[1:4:2]
    for item in statement.children:
        if isinstance(item, Node) and item.kind == "transition":
            yield from (value for value in item.children[4::2] if kind(value) != "NUMBER")
