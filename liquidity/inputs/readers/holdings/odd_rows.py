"""Set aside a few unreadable rows of an export, so that they do not stop the whole fund."""

from collections.abc import Sequence
from statistics import fmean

from liquidity.errors import Aside, Note, Problem, list_names
from liquidity.inputs.cells import is_error
from liquidity.inputs.readers.holdings.figures import MATERIAL, amount_in
from liquidity.inputs.readers.holdings.header import has_own_header
from liquidity.inputs.readers.holdings.lines import UNREADABLE, Ledger, Line, gross_value

_TYPED_TABLE_FIELDS = {"adv", "volatility", "daily_volatility"}


def with_odd_rows_aside(ledger: Ledger, problems: Sequence[Problem]) -> Ledger | None:
    """Mark the rows with problems as unreadable, with a warning.

    Return None if the user must mend them: the table was typed by hand, or the rows are a material
    part of the fund.
    """
    table, faults = ledger.table, {each.where.row: each for each in reversed(problems)}
    odd = [line for line in ledger.holdings if line.row.number in faults]
    is_typed = has_own_header(table.grid) or not _TYPED_TABLE_FIELDS.isdisjoint(table.columns)
    if is_typed or not odd or len(odd) != len(faults):
        return None
    values = {line: _value_of(ledger, line) for line in odd}
    sound = [line for line in ledger.holdings if line not in values]
    gross = gross_value(sound)
    at_stake = [
        _estimated_value(ledger, line, sound) if v is None else abs(v) for line, v in values.items()
    ]
    if None in at_stake or not (stake := sum(filter(None, at_stake))) < MATERIAL * (gross + stake):
        return None

    rows = list_names([f"row {line.row.number} ({line.label.shown:.40})" for line in odd])
    share, unvalued = stake / (gross + stake), None in values.values()
    worth = f"That is {share:.1%} of the fund, and stays among its unmodelled assets."
    if unvalued:
        worth = (
            f"That may be {share:.1%} of the fund. What has no value that can be read counts as 0."
        )
    note = Note.warning(
        f"Set aside as unreadable: {rows}",
        Aside(f". In the first, {faults[odd[0].row.number].fault}"),
        f". {worth}",
        code="rows_set_aside",
        share=share,
    )
    aside = {
        line: line.but(kind=UNREADABLE, value=v or 0.0, is_taken_in=False)
        for line, v in values.items()
    }
    return ledger.replacing(aside, note)


def _value_of(ledger: Ledger, line: Line) -> float | None:
    """An odd row's value; None if it has none, or if a stray separator has shifted its cells."""
    if not ledger.table.is_in_line(line.row):
        return None
    return line.signed_value if line.value is not None or line.face else None


def _estimated_value(ledger: Ledger, line: Line, sound: Sequence[Line]) -> float | None:
    """An estimate of the value of a row that gives none; None if there is no basis."""
    layout = ledger.layout
    if not sound or not layout.column("market_value"):
        return None
    numbers = [abs(amount_in(cell, layout.decimal) or 0) for cell in line.row.cells]
    if any(numbers) and not ledger.table.is_in_line(line.row):
        unit = layout.columns_of("market_value")[0].unit
        power = layout.value_power + layout.fund_power + (unit.power if unit else 0)
        return max(numbers) * 10.0**power
    if line.weight is not None and (weights := sum(abs(each.weight or 0) for each in sound)):
        return abs(line.weight) / weights * gross_value(sound)
    has_figures = any(ledger.text(line, m) for m in ("face", "price", "market_value"))
    is_a_bond = (
        line.label.codes or ledger.has_bond_terms(line) or any(map(is_error, line.row.cells))
    )
    return fmean(abs(each.signed_value) for each in sound) if has_figures or is_a_bond else 0.0
