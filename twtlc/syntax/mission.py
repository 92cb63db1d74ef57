"""From a mission file to a checked mission."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from twtlc.errors import Diagnostic, InputError
from twtlc.ir.formula import TRUE, Formula, Label, is_condition, walk
from twtlc.ir.mission import Mission
from twtlc.ir.rules import ReplaceRule, Rule
from twtlc.ir.text import shorten
from twtlc.syntax.formulas import FormulaReader
from twtlc.syntax.mistakes import STATEMENTS
from twtlc.syntax.nesting import check_nesting
from twtlc.syntax.parser import Parsed, parse_trees
from twtlc.syntax.report import Report, code, nearest
from twtlc.syntax.rules import Inliner, WordRuleReader, is_task_rule, read_task_rule
from twtlc.syntax.text import read_text, require_bytes, tidy
from twtlc.syntax.tree import Node, Tree, kind, span_of
from twtlc.syntax.values import cost, name_of
from twtlc.syntax.verify import check_labels, check_meaning
from twtlc.syntax.world import WORLD_STATEMENTS, WorldReader, map_path


def load(path: str | Path, *, graph: Any = None) -> Mission:
    """The mission in a file. Its maps are found relative to it."""
    return parse(read_text(path), file=str(path), folder=Path(path).parent, graph=graph)


def parse(
    text: str, *, file: str = "<text>", folder: Path | None = None, graph: Any = None
) -> Mission:
    """The mission in `text`, with maps relative to `folder` and a networkx `graph` as one more.

    Raises an `InputError` with every error found. Warnings are issued as `MissionWarning`.
    """
    report = _report(text, file)
    reader = _MissionReader(parse_trees(report), report)
    mission = reader.read(folder or Path(), graph)
    report.finish()
    return mission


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
    return [map_path(tree, folder) for tree in trees if kind(tree) == "map"]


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


class _MissionReader:
    """Puts the statements together. An error that only follows from another is not reported."""

    def __init__(self, parsed: Parsed, report: Report) -> None:
        self.report = report
        self.statements = [t for t in parsed.trees if isinstance(t, Node) and _is_statement(t)]
        self.bare = [tree for tree in parsed.trees if not _is_statement(tree)]
        self.doubtful = {name_of(token) for token in parsed.skipped}
        self.tasks = self._named("task")
        self.formulas = FormulaReader(report, self.tasks)

    def read(self, folder: Path, graph: Any) -> Mission:
        report, formulas = self.report, self.formulas
        statements = self._all("relax", "late", "edits")
        self._named("edits")
        rules: dict[int, Rule] = {}
        others: dict[int, Node] = {}
        for index, statement in enumerate(statements):
            if not is_task_rule(statement, formulas):
                others[index] = statement
            elif name_of(statement.children[1]) not in self.doubtful:
                with report.collecting():
                    rules[index] = read_task_rule(statement, formulas, list(self.tasks))
        weight = self._only("lambda")
        self.written = mission = Mission(
            self._formula(),
            {name: formulas.read(task.children[3]) for name, task in self.tasks.items()},
            tuple(rules.values()),
            cost(weight, "lambda", report) if weight else 1.0,
            file=report.file,
            source=report.source,
        )
        self.sides = [formulas.read(tree) for s in others.values() for tree in _formulas_in(s)]
        roots = [mission.formula, *self.sides]
        mission = self._with_world(mission, folder, graph)
        if not check_nesting(mission, roots, report):
            return mission
        inliner = Inliner(mission, report)
        for index, rule in rules.items():
            if isinstance(rule, ReplaceRule):
                rules[index] = replace(rule, formula=inliner.in_holds(rule.formula))
        for index, statement in others.items():
            if not any(self._may_be_task(side) for side in statement.children[1:2]):
                with report.collecting():
                    rules[index] = WordRuleReader(formulas, inliner).read(statement)
        mission = replace(
            mission,
            formula=inliner.in_holds(mission.formula),
            tasks={name: inliner.in_holds(task) for name, task in mission.tasks.items()},
            rules=tuple(rules[index] for index in sorted(rules)),
        )
        check_meaning(mission, report)
        return mission

    def _may_be_task(self, tree: Tree) -> bool:
        return name_of(tree) in self.doubtful

    def _with_world(self, mission: Mission, folder: Path, graph: Any) -> Mission:
        statements = self._all(*WORLD_STATEMENTS)
        if not statements and graph is None:
            return mission
        reader = WorldReader(self.report, folder, self.doubtful)
        reader.complete = not self._lost("map", "grid")
        world = reader.read(statements, graph)
        mission = replace(
            mission, world=world, team=tuple(reader.team), closures=tuple(reader.closures)
        )
        if reader.complete:
            written = [mission.formula, *mission.tasks.values(), *self.sides]
            written += [rule.formula for rule in mission.rules if isinstance(rule, ReplaceRule)]
            uses = [node for each in written for node in walk(each) if isinstance(node, Label)]
            check_labels(mission, {*world.labels, *self.doubtful}, uses, self.report)
        return mission

    def _lost(self, *keywords: str) -> bool:
        """Whether a statement that did not parse may have been one of these."""
        return any(nearest(keyword, self.doubtful) for keyword in keywords if self.doubtful)

    def _all(self, *kinds: str) -> list[Node]:
        return [statement for statement in self.statements if statement.kind in kinds]

    def _only(self, keyword: str) -> Tree | None:
        """What follows a keyword that a file may hold once."""
        found = self._all(keyword)
        for extra in found[1:]:
            message = f"this is a second `{keyword}`; the first is on line {span_of(found[0]).line}"
            join = ", or join the two with `&`, `|` or `*`" if keyword == "mission" else ""
            self.report.error(span_of(extra.children[0]), message, f"remove one{join}")
        return found[0].children[1] if found else None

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


def _formulas_in(statement: Node) -> Iterator[Tree]:
    """The sides of a step rule, or what follows `when` and `credit` in a machine."""
    if statement.kind == "relax":
        yield from statement.children[1:4:2]
    for item in statement.children:
        if isinstance(item, Node) and item.kind == "transition":
            yield from (value for value in item.children[4::2] if kind(value) != "NUMBER")
