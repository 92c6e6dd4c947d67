"""The parts of the manual that come from the declarations.

`python -m tests.support.manual` rewrites them, between each page's two markers.
"""

import re
from pathlib import Path

from excel.workbook.link import SIGNATURES
from liquidity import columns
from liquidity.analyses import QUESTIONS
from liquidity.inputs import SETTINGS
from liquidity.labels import capitalised
from liquidity.reports import has_page

DOCS = Path(__file__).parents[2] / "docs"
_GENERATED = re.compile(r"(?<=<!-- generated -->\n).*(?=<!-- end -->)", re.S)
_COLUMN_TOPICS = {
    "A schedule or a sale": columns.SCHEDULE_COLUMNS,
    "A fund": columns.FUND_COLUMNS,
    "A status": columns.VERDICT_COLUMNS,
    "The cash ladder": columns.LIABILITY_COLUMNS,
    "Month by month": columns.MONITORING_COLUMNS,
    "Validation": columns.VALIDATION_COLUMNS,
    "Risk": columns.RISK_COLUMNS,
}
_USUAL_UNITS = ("", "currency", "trading days")  # The page states these once.


def commands_and_settings():
    lines = ["| Question | Commands |", "| --- | --- |"]
    for question, analyses in QUESTIONS.items():
        names = (f"`{each.name}`{'†' * has_page(each)}" for each in analyses)
        lines.append(f"| {question} | {', '.join(names)} |")
    topics = {}
    for setting in SETTINGS.values():
        if setting.topic and not setting.name.startswith("column_"):
            topics.setdefault(setting.topic.partition(" (")[0], []).append(_with_default(setting))
    lines += ["", "| Topic | Settings, with any default |", "| --- | --- |"]
    return lines + [
        f"| {capitalised(topic)} | {', '.join(names)} |" for topic, names in topics.items()
    ]


def _with_default(setting):
    default = setting.default
    if default is None or default is False:
        return f"`{setting.name}`"
    shown = "on" if default is True else default if isinstance(default, str) else f"{default:g}"
    return f"`{setting.name}` ({shown})"


def functions():
    """Each function with the first sentence of its help. Excel shows the rest."""
    return [
        f"- `{name}({function.usage})`: {function.help.split('. ')[0].removesuffix('.')}."
        for name, function in SIGNATURES.items()
    ]


def figures():
    """Each name that declares a meaning. Neighbours with one declaration share a line."""
    elsewhere = {name for topic in _COLUMN_TOPICS.values() for name in topic}
    of_plans = {name: each for name, each in columns.COLUMNS.items() if name not in elsewhere}
    lines = []
    for title, topic in ({"A plan": of_plans} | _COLUMN_TOPICS).items():
        lines += ["", f"### {title}", ""]
        entries = []
        for name, column in topic.items():
            if entries and entries[-1][1] is column:
                entries[-1][0].append(f"`{name}`")
            elif column.meaning:
                entries.append(([f"`{name}`"], column))
        for names, column in entries:
            unit = "" if column.unit in _USUAL_UNITS else f" ({column.unit})"
            lines.append(f"- {', '.join(names)}{unit}: {column.meaning}.")
    return lines[1:]


PARTS = {"command-line.md": commands_and_settings, "functions.md": functions, "results.md": figures}


def current(page):
    """The page's text, with its generated part up to date."""
    part = "\n".join(["", *PARTS[page](), "", ""])
    text, count = _GENERATED.subn(lambda _: part, (DOCS / page).read_text("utf-8"))
    assert count == 1, f"{page} lacks its markers"
    return text


if __name__ == "__main__":
    for page in PARTS:
        (DOCS / page).write_text(current(page), "utf-8", newline="\n")
