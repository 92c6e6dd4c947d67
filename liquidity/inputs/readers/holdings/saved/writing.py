"""Write the layout that was used to read some holdings, as TOML for a person to correct."""

import json
import re
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from attrs import evolve

from liquidity.errors import as_notes
from liquidity.inputs.cells import Column, ReadOptions, describe
from liquidity.inputs.readers.holdings.classes import BOND, POOL, UNKNOWN
from liquidity.inputs.readers.holdings.layout import BY_NAME, KIND_OF_CLASS, NO_LABEL, Layout
from liquidity.inputs.readers.holdings.lines import Line, gross_value
from liquidity.inputs.readers.holdings.read import Holdings
from liquidity.inputs.readers.holdings.saved.fitting import names_of
from liquidity.inputs.readers.holdings.saved.parsing import COUNTED, LAYOUT_FORMAT, NO_UNIT
from liquidity.inputs.readers.terms.read import BookTerms, read_terms
from liquidity.market import MarketModel

_WIDTH, _MOST_CLASSES = 98, 4
_CLASS_OF_KIND = {POOL: "pool", UNKNOWN: BOND}
_UNSAFE = re.compile("[\x00-\x1f\x7f\x85\u2028\u2029]")
_CLASSES_COMMENT = (
    'The class or kind of each label, with the doubts first and then by value. "bond" leaves the '
    f'rest to each row\'s sector and name, and "{BY_NAME}" leaves it all. Choose from: '
    f"{', '.join(KIND_OF_CLASS)}."
)


def layout_text(holdings: Holdings, reading: ReadOptions) -> str:
    terms = read_terms(holdings, holdings.terms, reading) if holdings.terms else None
    doubts = [*holdings.notes, *holdings.remarks.texts(), *(terms.notes if terms else ())]
    table, layout = holdings.table, holdings.ledger.layout
    names = names_of(table.every_column)
    rate_units = holdings.terms.units if holdings.terms else {}
    of_terms = [evolve(c, unit=rate_units.get(c.heading, c.unit)) for c in layout.terms]
    used = {column.place: column for column in (*of_terms, *layout.columns)}
    head = {
        "format": LAYOUT_FORMAT,
        "sheet": table.grid.source.partition(", sheet ")[2],
        "currency": terms.currency if terms else reading.base_currency or layout.currency,
        "decimal": layout.decimal,
        "date_order": terms.date_order if terms else layout.date_order,
        "not_used": [
            n for place, n in names.items() if place not in used and table.header.text(place)
        ],
    }
    warnings = [note for note in as_notes(doubts) if note.is_warning]
    lines = [
        "# A layout for liquidity: how a fund's file is read. Check it before you read by it.",
        *(["#", "# Check first:"] if warnings else []),
        *(line for note in warnings for line in _comment(note, "# - ", "#   ")),
        "",
        *_entries({name: value for name, value in head.items() if value}),
        *_table("classes", _CLASSES_COMMENT, _classes(holdings, terms)),
        *_table(
            "bonds",
            'The class or kind of one bond, by its id or its name, as in "XS0000000017" = "loan".',
            _entries(layout.bond_classes),
        ),
        *_table("columns", "The heading for each meaning.", _by_meaning(layout.columns, names)),
        *_table(
            "terms",
            "Of several, the first that a row has filled serves.",
            _by_meaning(of_terms, names),
        ),
        *_table("units", "A column that is not here has its heading's unit.", _units(used, names)),
        *_table(
            "amounts", "What the amounts are multiplied by, beyond those units.", _amounts(layout)
        ),
        *_table(
            "rates",
            "How each other currency's faces reach the book's: multiply or divide by the file's "
            "rate, converted already, between the two values, estimate, or no rate.",
            _entries({code: conversion.rate for code, conversion in layout.conversions.items()}),
        ),
    ]
    return "\n".join(lines) + "\n"


def _toml(value: object) -> str:
    """A value as TOML. JSON spells texts, lists, whole numbers and booleans the same way."""
    is_long = len(json.dumps(value)) > _WIDTH and isinstance(value, list)
    text = json.dumps(value, ensure_ascii=False, indent=4 if is_long else None)
    return text.replace("\x7f", "\\u007f")


def _entries(values: Mapping[str, object]) -> list[str]:
    return [
        f"{k if re.fullmatch('[a-z_0-9]+', k) else _toml(k)} = {_toml(v)}"
        for k, v in values.items()
    ]


def _comment(text: str, first: str = "# ", rest: str = "# ") -> list[str]:
    return textwrap.wrap(
        _UNSAFE.sub(" ", text), _WIDTH, initial_indent=first, subsequent_indent=rest
    )


def _table(name: str, comment: str, entries: Sequence[str]) -> list[str]:
    return ["", *_comment(comment), f"[{name}]", *entries]


def _by_meaning(columns: Iterable[Column], names: Mapping[int, str]) -> list[str]:
    headings = defaultdict(list)
    for column in columns:
        headings[column.meaning].append(names[column.place])
    return _entries({meaning: some if some[1:] else some[0] for meaning, some in headings.items()})


def _units(used: Mapping[int, Column], names: Mapping[int, str]) -> list[str]:
    def text(column: Column) -> str:
        return " ".join(filter(None, [column.currency, column.unit.name if column.unit else ""]))

    stated = {names[place]: text(column) for place, column in used.items()}
    return _entries(
        {n: unit or NO_UNIT for n, unit in stated.items() if unit or text(describe(0, n, {}))}
    )


def _amounts(layout: Layout) -> list[str]:
    rare = {
        "fund_times": layout.fund_power and 10**layout.fund_power,
        "net_assets_unit_is_wrong": layout.is_net_assets_unit_wrong,
        "faces_at_par": layout.are_faces_at_par,
        "values_are_local": layout.are_values_local,
        "prices_converted": [
            code for code, c in layout.conversions.items() if c.is_price_converted
        ],
    }
    face_times = COUNTED if layout.are_faces_counted else 10**layout.face_power
    usual = {"face_times": face_times, "value_times": 10**layout.value_power}
    return _entries(usual | {name: value for name, value in rare.items() if value})


def _kinds_by_row(holdings: Holdings, terms: BookTerms) -> dict[int, str]:
    """Each row's market class, by row number, with its kind in brackets if that says more."""
    held = holdings.held.values()
    faces = [each.face for each in held]
    model = MarketModel.of(
        terms.terms, terms.quotes, terms.as_of, currency=terms.currency, faces=faces
    )
    return {
        row.number: name if kind in (name, "fixed_rate", "off_the_run") else f"{name} ({kind})"
        for each, name, kind in zip(held, model.classes.tolist(), model.kinds.tolist(), strict=True)
        for row in (each.row, *each.later_rows)
    }


def _classes(holdings: Holdings, terms: BookTerms | None) -> list[str]:
    """The lines of [classes]. An earlier layout's are kept, even if this file lacks them."""
    ledger, gross = holdings.ledger, gross_value(holdings.ledger.holdings) or 1
    earlier = {label.casefold(): (label, name) for label, name in ledger.layout.classes.items()}
    found = _kinds_by_row(holdings, terms) if terms else {}
    groups: dict[str, list[Line]] = defaultdict(list)
    for line in ledger.holdings:
        groups[ledger.class_label(line).casefold()].append(line)

    entries = []
    for key, lines in groups.items():
        kinds = {_CLASS_OF_KIND.get(line.kind_by_label, line.kind_by_label) for line in lines}
        name = kinds.pop() if len(kinds) == 1 and key != NO_LABEL else BY_NAME
        label, name = earlier.pop(key, (ledger.class_label(lines[0]), name or BY_NAME))
        shares: dict[str, float] = defaultdict(float)
        for line in lines:
            shares[found.get(line.row.number, line.kind)] += abs(line.signed_value) / gross
        commonest = Counter(shares).most_common(_MOST_CLASSES)
        parts = ", ".join(f"{each} {share:.1%}" for each, share in commonest)
        is_doubtful = any(line.is_of_unknown_class for line in lines)
        comment = f"{'Not a known label. ' * is_doubtful}Read as {parts}"
        entry = f"{_toml(label)} = {_toml(name)}  # {comment}"
        entries.append((is_doubtful, sum(shares.values()), entry))
    return [entry for *_, entry in sorted(entries, reverse=True)] + _entries(dict(earlier.values()))
