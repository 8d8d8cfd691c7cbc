"""A report as lines for the terminal."""

from collections.abc import Iterator

from ldauth.checking.findings import ERROR, INFO, RULES, WARNING
from ldauth.checking.report import Report

_ROWS, _COLUMNS = 23, 80  # The smallest usual terminal, less a row for the prompt.


def one_screen(report: Report) -> Iterator[str]:
    """Every kind of finding, and an example of the gravest while there is room."""
    last = [_profiles(report), "For more, add --all, --html FILE or --json.", _totals(report)]
    room = _ROWS - _rows([*last, *(_title(report, code) for code in report.codes())])
    for code in report.codes():
        yield _title(report, code)
        if (room := room - _rows(example := _examples(report, code, 1))) >= 0:
            yield from example
    yield from last


def whole(report: Report) -> Iterator[str]:
    for code in report.codes():
        yield _title(report, code)
        yield from _examples(report, code, 3)
    if unused := sorted(report.unused.found(), key=lambda each: -each.fields):
        yield "Fields and subfields that give no triple, and how often:"
        for tag, code, is_private, count in unused:
            yield f"{count:15,}  {tag}{f' ${code}' if code else ''}{' (private)' * is_private}"
    if report.unused_properties:
        yield "Properties that go into no MARC field, and how often:"
        yield from (f"{count:15,}  {name}" for name, count in report.unused_properties.most_common())
    yield _profiles(report)
    yield "IFLA's data elements, and the share of records that have each:"
    for element in report.elements():
        if element["applicable"]:
            yield f"{element['share']:15.0%}  {element['element']} ({element['field']}, {element['level']})"
    yield _totals(report)


def _rows(lines: list[str]) -> int:
    return sum(-(-len(line) // _COLUMNS) for line in lines)


def _title(report: Report, code: str) -> str:
    return f"{RULES[code].severity:7} {report.counts[code]:7,}  {RULES[code].title} [{code}]"


def _examples(report: Report, code: str, count: int) -> list[str]:
    lines = []
    for each in report.examples[code][:count]:
        where = " ".join(filter(None, (each.identifier or f"{each.source}, record {each.number}", each.tag)))
        lines.append(f"{'':17}{where}: {each.message}")
    return [*lines, f"{'':17}To fix: {RULES[code].mend}"]


def _profiles(report: Report) -> str:
    return f"Profiles: {', '.join(sorted(report.profiles))}"


def _totals(report: Report) -> str:
    found = report.severities()
    counts = {"record": report.read, "error": found[ERROR], "warning": found[WARNING], "note": found[INFO]}
    records, *findings = (f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in counts.items())
    return f"Checked {records}: {', '.join(findings)}."
