"""Each position's lot, from its column or the setting. A lot is in the bond's own currency."""

from attrs import frozen

from liquidity.book import Portfolio
from liquidity.errors import InputError, Use, phrase
from liquidity.inputs.cells import ReadOptions
from liquidity.inputs.readers.holdings.complete import Positions
from liquidity.inputs.readers.holdings.find import AT_SOURCE, SOURCE_RATE
from liquidity.inputs.readers.holdings.overrides import PositionOverrides


@frozen
class Lots:
    """Lists are in the portfolio's order."""

    portfolio: Portfolio  # with notes on the columns that were read
    faces: list[float]  # in the book's currency
    rates: list[float]  # each takes a bond's currency into the book's
    notes: list[str]


def read_lots(
    positions: Positions, portfolio: Portfolio, reading: ReadOptions, usual: float
) -> Lots:
    own, holdings = PositionOverrides(positions, reading, ["lot", SOURCE_RATE]), positions.holdings
    given = own.numbers("lot")
    odd = [lot for lot in given if lot and lot != 1 and lot % 100]
    if odd and own.heading("lot").casefold() == "lot" and "lot" not in reading.column:
        raise InputError(
            f"the column {own.heading('lot')!r} holds {odd[0]:.12g}, which may be a tax lot's "
            "number",
            phrase(
                "If trades are multiples of it, head the column 'lot size'; if not, give {} to "
                "pass it over.",
                Use("column_lot", ""),
            ),
            holdings.table.source,
        )

    # A workbook of ours holds faces that are converted already, beside the rates that did it.
    earlier = own.numbers(SOURCE_RATE)
    rates = [rate * (before or 1) for rate, before in zip(own.rates, earlier, strict=True)]
    where = ", where none is given" if any(given) else ""
    notes = [] if all(given) else [f"The lot is {usual:,.12g}{where}."]
    currencies = {
        holding.tag(tag)
        for tag in holdings.tags
        if tag.meaning == "currency" or tag.heading.casefold() == f"currency {AT_SOURCE}"
        for holding in holdings.held.values()
    }
    if set(rates) != {1}:
        notes.append("A blotter's lots and its local_face are in each bond's own currency.")
    elif len(currencies - {""}) > 1:
        notes.append("With no exchange rates, lots and local_face are in the book's currency.")
    faces = [rate * (lot or usual) for rate, lot in zip(rates, given, strict=True)]
    return Lots(own.noted(portfolio, "were not used"), faces, rates, notes)
