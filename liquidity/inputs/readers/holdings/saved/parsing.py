"""Parse a saved layout's TOML strictly, so that a typing slip cannot give a wrong book."""

import math
import re
import tomllib
from collections.abc import Collection, Mapping
from typing import Any, get_args

from liquidity.errors import InputError, list_names, located
from liquidity.inputs.cells import (
    HOLDINGS,
    NUMERIC,
    ORDERS,
    TERMS_HEADINGS,
    Column,
    DecimalMark,
    describe,
    fits,
    is_only_a_unit,
    require_within,
)
from liquidity.inputs.readers.holdings.layout import (
    BY_NAME,
    CLUE_MEANINGS,
    KIND_OF_CLASS,
    Conversion,
    Layout,
    RateUse,
)
from liquidity.inputs.readers.holdings.saved.fitting import SavedLayout
from liquidity.inputs.readers.terms.columns import DIRECTION, FRACTIONS, RATE_QUANTITIES
from liquidity.quantities import plain

LAYOUT_FORMAT = 1
COUNTED, NO_UNIT = "count", "none"
_LONGEST = 2_000_000  # characters
_GREATEST_POWER = 12
_TOP = (
    *("format", "sheet", "currency", "decimal", "date_order", "not_used"),
    *("classes", "bonds", "columns", "terms", "units", "amounts", "rates"),
)
_AMOUNTS = (
    *("face_times", "value_times", "fund_times"),
    *("values_are_local", "prices_converted", "net_assets_unit_is_wrong", "faces_at_par"),
)
_KINDS = {str: "text in quotation marks", bool: "true or false", dict: "a table, as [name]"}


def parse_layout(text: str, source: str) -> SavedLayout:
    require_within(source, len(text), _LONGEST, "characters")
    with located(source):
        try:
            data = tomllib.loads(text)
        except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
            remedy = "Mend that line, or save a new layout with liquidity inspect --save-layout."
            raise InputError(f"it is no layout in TOML ({error!s:.100})", remedy) from None
        _require_format(data.get("format"))
        _require_known("it has", data, _TOP)
        return SavedLayout(
            source=source,
            sheet=_value(data, "sheet", ""),
            unused=_texts("not_used", data.get("not_used", [])),
            layout=_layout(data),
        )


def _require_format(stated: object) -> None:
    if type(stated) is not int or stated < 1:
        raise InputError("it states no format", f"Start it with format = {LAYOUT_FORMAT}.")
    if stated > LAYOUT_FORMAT:
        fault = f"it is in format {stated}, and this release reads up to {LAYOUT_FORMAT}"
        raise InputError(fault, "Upgrade the package.")


def _layout(data: Mapping[str, Any]) -> Layout:
    units, amounts = _choices(data, "units", ()), _value(data, "amounts", {})
    _require_known("[amounts] has", amounts, _AMOUNTS)
    columns = _columns(data, "columns", [*HOLDINGS, *CLUE_MEANINGS], units)
    terms = _columns(data, "terms", [*TERMS_HEADINGS, *DIRECTION], units)
    _require_known("[units] has", units, [column.heading for column in (*columns, *terms)])
    _require_one_meaning_each(columns)
    if not re.fullmatch("([A-Z]{3})?", currency := _value(data, "currency", "")):
        raise InputError(f"currency is {currency!r:.40}", 'Give a code, such as "EUR".')
    rates = _choices(data, "rates", get_args(RateUse))
    in_prices = _texts("prices_converted", amounts.get("prices_converted", []))
    _require_known("prices_converted has", in_prices, rates)
    spelling: dict[str, Any] = {
        n: _value(data, n, "") for n in ("decimal", "date_order") if n in data
    }
    for name, text in spelling.items():
        _require_known(
            f"{name} is", [text], ORDERS if name == "date_order" else get_args(DecimalMark)
        )
    is_counted = amounts.get("face_times") == COUNTED
    return Layout(
        columns=columns,
        terms=terms,
        **spelling,
        currency=currency,
        conversions={code: Conversion(use, code in in_prices) for code, use in rates.items()},
        are_values_local=_value(amounts, "values_are_local", False),
        value_power=_power(amounts, "value_times"),
        face_power=0 if is_counted else _power(amounts, "face_times"),
        fund_power=_power(amounts, "fund_times"),
        are_faces_counted=is_counted,
        are_faces_at_par=_value(amounts, "faces_at_par", False),
        is_net_assets_unit_wrong=_value(amounts, "net_assets_unit_is_wrong", False),
        classes=_choices(data, "classes", [*KIND_OF_CLASS, BY_NAME]),
        bond_classes=_choices(data, "bonds", [*KIND_OF_CLASS, BY_NAME]),
        is_saved=True,
    )


def _value(table: Mapping[str, Any], name: str, default: Any) -> Any:
    """An entry of a TOML table, which must have the same type as its default."""
    if type(value := table.get(name, default)) is not type(default):
        raise InputError(f"{name} is {value!r:.40}", f"Give {_KINDS[type(default)]}.")
    return value


def _texts(name: str, given: object) -> list[str]:
    texts: list[Any] = given if isinstance(given, list) else [given]
    if not all(isinstance(text, str) and text.strip() for text in texts):
        raise InputError(
            f"{name} is {given!r:.40}", "Give text in quotation marks, or a list of it."
        )
    return texts


def _require_known(subject: str, given: Collection[str], known: Collection[str]) -> None:
    if unknown := [f"{name!r:.40}" for name in given if name not in known]:
        choices = f"Choose from {', '.join(dict.fromkeys(known))}." if known else "Take it out."
        raise InputError(f"{subject} {list_names(unknown)}", choices)


def _choices(data: Mapping[str, Any], name: str, known: Collection[str]) -> dict[str, Any]:
    """A TOML table whose values are texts. If `known` is not empty, each must be in it."""
    table = _value(data, name, {})
    for key in table:
        text = _value(table, key, "")
        _require_known(f"under [{name}], {key!r:.40} is", [text], known or [text])
    if len({key.casefold() for key in table}) < len(table):
        raise InputError(f"[{name}] has two names that differ only in case", "Keep one.")
    return dict(table)


def _power(amounts: Mapping[str, Any], name: str) -> int:
    times = amounts.get(name, 1)
    if type(times) not in (int, float) or times not in [10**n for n in range(_GREATEST_POWER + 1)]:
        count = f', or "{COUNTED}"' if name == "face_times" else ""
        raise InputError(f"{name} is {times!r:.40}", f"Give a power of ten, such as 1000{count}.")
    return round(math.log10(times))


def _columns(
    data: Mapping[str, Any], name: str, meanings: Collection[str], units: Mapping[str, str]
) -> tuple[Column, ...]:
    table = _value(data, name, {})
    _require_known(f"[{name}] has", table, meanings)
    return tuple(
        _column(meaning, heading, units.get(heading))
        for meaning, headings in table.items()
        for heading in _texts(meaning, headings)
    )


def _column(meaning: str, heading: str, unit_text: str | None) -> Column:
    """A column of the layout, with its unit from [units], or else from its heading."""
    stated = describe(0, heading if unit_text is None else unit_text, {})
    unit = FRACTIONS if unit_text == FRACTIONS.name else stated.unit
    quantity = NUMERIC.get(meaning) or RATE_QUANTITIES.get(meaning)
    is_known = unit_text in (None, NO_UNIT, FRACTIONS.name) or (
        is_only_a_unit(unit_text or "") and (unit or stated.currency)
    )
    if not is_known or (unit and meaning in NUMERIC and not (quantity and fits(unit, quantity))):
        raise InputError(
            f"the unit of {heading!r:.40} is none that {meaning} can have",
            f'Under [units], give one such as "EUR millions", "percent" or "{NO_UNIT}".',
        )
    return Column(-1, heading, meaning, 0, unit, stated.currency)


def _require_one_meaning_each(columns: Collection[Column]) -> None:
    meanings: dict[str, str] = {}
    for column in columns:
        if (first := meanings.setdefault(plain(column.heading), column.meaning)) != column.meaning:
            fault = f"{column.heading!r:.40} is both {first} and {column.meaning}"
            raise InputError(fault, "Give each column one meaning.")
