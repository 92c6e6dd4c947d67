"""Group fills into orders, and find each bond's market: in the table, in a file or from terms."""

import math

import numpy as np

from liquidity.arrays import Floats, Indices
from liquidity.errors import InputError, Note, Problems, Use, as_notes, count_of, list_names, phrase
from liquidity.evidence import Fills
from liquidity.inputs.case import Case, load
from liquidity.inputs.files import Source
from liquidity.inputs.readers import FillTable, holds_fills
from liquidity.inputs.sources import Sources

_SHEETS = "fills?|executions?|trades?|blotter|orders?"
_OTHER_UNIT = 0.5  # A price this far from its arrival price, relatively, is in another unit.
_MOST_ADVS = 20  # the most that the median order may be, in ADV
_MOST_DIGITS = 12  # the most powers of ten from 1, for a size or a deviation
_MOST_FAR = 0.05  # the most orders, as a share, that may be left out as outliers
_FEWEST_ORDERS, _FEWEST_DAYS = 10, 3


@np.errstate(all="ignore")
def fills_of(case: Case, given: Source, are_separate: bool) -> tuple[Fills, int, list[str]]:
    """The orders, the number of fills in them, and notes."""
    year = case.setting("days_per_year")
    table = FillTable(case.open(given).main("fills", holds_fills, _SHEETS), case.reading, year)
    _require_one_unit(table)
    market, classes, notes = _market_of(case, table)
    bonds = np.arange(len(table.bonds)) if are_separate else table.bonds
    keys = np.column_stack([bonds, table.faces > 0, table.dates.astype(int), table.arrivals])
    _, firsts, orders = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    sizes = np.abs(table.faces)
    faces = np.bincount(orders := orders.ravel(), sizes)
    losses = np.bincount(orders, table.faces * (table.prices / table.arrivals - 1))
    fills = Fills(
        dates=table.dates[firsts],
        sizes=faces / market["adv"][firsts],
        costs=losses / faces,
        deviations=market["volatility"][firsts] / math.sqrt(year),
        half_spreads=market["bid_ask"][firsts] / 2,
        classes=classes[firsts],
    )
    scales = np.abs(np.log10([fills.sizes, fills.deviations]))
    for place in firsts[~(scales < _MOST_DIGITS).all(axis=0)][:1]:
        fault = "its face, adv or volatility is far out of range"
        raise InputError(fault, "Check their units.", table.where(place))
    if len(fills) < len(orders):
        remark = (
            f"The {len(orders):,} fills are {len(fills):,} orders, since those of one bond, side, "
            "day and arrival price are one. "
        )
        advice = phrase("If each is its own, give {}.", Use("separate_fills", True))
        notes.append(Note.warning(remark, advice, code="fills_merged"))
    is_far = fills.is_far
    notes += _outlier_notes(table, firsts[is_far], is_far.mean(), fills.costs[is_far])
    fills = fills.where(~is_far)
    if len(fills) < _FEWEST_ORDERS or fills.day_count < _FEWEST_DAYS:
        raise InputError(
            f"{table.source} has {count_of(len(fills), 'order')} on "
            f"{count_of(fills.day_count, 'day')}, which is too few to fit",
            f"Give at least {_FEWEST_ORDERS} on {_FEWEST_DAYS} days. Some hundreds over a few "
            "months are needed for a close fit.",
        )
    _require_plausible(fills, table.source)
    return fills, int((~is_far[orders]).sum()), [*table.notes, *notes]


def _require_plausible(fills: Fills, source: str) -> None:
    """Refuse huge sizes and negative costs. Either would fit as a market that is almost free."""
    if (size := float(np.median(fills.sizes))) > _MOST_ADVS:
        remedy = "Give each face and ADV in full. On its own, M is read as millions."
        raise InputError(f"half of the orders are over {size:,.0f} ADV in a day", remedy, source)
    if fills.are_gains:
        fault = f"the orders beat their arrival prices by {-1e4 * fills.costs.mean():.3g} bp"
        remedy = (
            "Give each side as your fund's and not the dealer's, and a mid as the arrival price."
        )
        raise InputError(f"{fault}, which is no cost to fit", remedy, source)


def _require_one_unit(table: FillTable) -> None:
    problems = Problems()
    for place in np.flatnonzero(np.abs(table.prices / table.arrivals - 1) > _OTHER_UNIT)[:1000]:
        fault = f"price is {table.prices[place]:g}, but arrival_price is {table.arrivals[place]:g}"
        problems.add(fault, "Give both as clean prices, per 100 face.", table.where(place))
    problems.raise_if_any()


def _outlier_notes(table: FillTable, places: Indices, share: float, costs: Floats) -> list[str]:
    if not len(places):
        return []
    worst = np.argsort(-np.abs(costs))
    rows = list_names([f"{table.rows[places[n]].number} ({1e4 * costs[n]:,.0f} bp)" for n in worst])
    which = f"{count_of(len(places), 'order')} ({share:.1%}), at row {rows}"
    why = "too far from the arrival price for any day's move"
    if share > _MOST_FAR and places[1:].size:
        remedy = "Check that both are clean prices, and that the volatility is a year's."
        raise InputError(f"the price is {why} in {which}", remedy, table.source)
    return [Note.warning(f"Left out, as {why}: {which}.", code="fills_far_from_arrival")]


def _market_of(case: Case, table: FillTable) -> tuple[dict[str, Floats], np.ndarray, list[str]]:
    """Each row's market data and class, and notes. A file of market data overrides the table."""
    is_lacking = np.isnan(list(table.market.values())).any(axis=0) | bool(case.sources.markets)
    if not (wanted := np.unique(table.bonds[is_lacking]).tolist()):
        return table.market, table.classes, []
    grid = table.as_holdings(wanted)
    numbers = [row.number for row in grid.rows[1:]]
    settings = {n: v for n, v in case.settings.items() if not n.startswith("column_")}
    settings = {"as_of": table.dates.min().item(), **settings}
    settings |= {"decimal": table.decimal, "ignore_checks": True, "include_pools": True}
    sources = case.sources
    read = load(
        Sources(positions=grid, markets=sources.markets, curve=sources.curve, settings=settings)
    ).positions
    places = {
        row.number: place
        for place, holding in enumerate(read.holdings.held.values())
        for row in (holding.row, *holding.later_rows)
    }
    if others := [str(number) for number in numbers if number not in places]:
        fault = f"row {list_names(others)} is not of a kind of bond that can be modelled"
        raise InputError(fault, "Give its adv, volatility and bid_ask, or remove it.", table.source)
    of_bond = np.zeros(table.bonds.max() + 1, np.intp)
    of_bond[wanted] = [places[number] for number in numbers]
    rows, market = of_bond[table.bonds], {}
    for name, own in table.market.items():
        found = np.array([getattr(bond, name) for bond in read.bonds])[rows]
        market[name] = np.where(np.isnan(own) | bool(sources.markets), found, own)
    classes = table.classes
    if modelled := read.from_terms:
        classes = np.where(is_lacking, modelled.model.classes[rows], classes).astype(np.str_)
    doubts = (note for note in as_notes(read.notes) if note.is_warning)
    return market, classes, [n.with_parts(["Of the bonds traded: ", *n.parts]) for n in doubts]
