"""Estimate the holdings' market data from their terms."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date

import numpy as np
from attrs import evolve, frozen

from liquidity.arrays import Floats
from liquidity.book import Portfolio, unit_values
from liquidity.errors import InputError, Note, Use, phrase
from liquidity.inputs.cells import ReadOptions
from liquidity.inputs.readers.holdings.read import Holdings
from liquidity.inputs.readers.terms.columns import TermsColumns
from liquidity.inputs.readers.terms.dates import years_after
from liquidity.inputs.readers.terms.read import BookTerms, read_terms
from liquidity.market import PAST_MATURITY, RULED_OUT, Curve, MarketModel, remarks_of

_MOST_OUT_OF_DATE = 0.2  # of the book's value
_MANY_RULED_OUT, _LEAST_TO_DATE_BY = 0.05, 5  # a share of the positions, and a count
_DATING_STEPS, _DATED_WITHIN = 12, 0.01  # a count of steps, and years


@frozen(kw_only=True)
class ModelOptions:
    parameters: Mapping[str, float]
    share_of_issue: float | None
    # Gives the curves for a date, and notes.
    curves: Callable[[date], tuple[Sequence[Curve], list[str]]]


@frozen(kw_only=True)
class FromTerms:
    """A market that was estimated from terms: the terms, the model and the portfolio."""

    read: BookTerms
    model: MarketModel
    portfolio: Portfolio  # with the model's notes
    given_curves: Sequence[Curve]
    notes: list[str]


def from_terms(
    holdings: Holdings,
    columns: TermsColumns,
    reading: ReadOptions,
    options: ModelOptions,
    days_per_year: float,
) -> FromTerms:
    """Read the terms, build the market model, and estimate what the file does not give."""
    read, held = read_terms(holdings, columns, reading), holdings.held.values()
    if not read.is_dated and (day := _date_by_durations(read)):
        today, read = read.as_of, read_terms(holdings, columns, evolve(reading, as_of=day))
        note = Note.warning(
            f"The file has no date. Its durations are too long for today's, {today}, and fit about "
            f"{day}, which is used. ",
            phrase("Give {}.", Use("as_of", "DATE")),
            code="book_date_estimated",
        )
        read = evolve(read, is_dated=False, notes=[*read.notes[:-1], note])
    curves, curve_notes = options.curves(read.as_of)
    faces = [holding.face for holding in held]
    model = MarketModel.of(
        read.terms,
        read.quotes,
        read.as_of,
        currency=read.currency,
        curves=curves,
        parameters=options.parameters,
        faces=faces,
    )
    portfolio = model.portfolio(
        faces,
        given=[holding.values for holding in held],
        share_of_issue=options.share_of_issue,
        days_per_year=days_per_year,
    )
    values = np.abs(portfolio.faces * unit_values(portfolio.bonds))
    shares = values / (values.sum() or 1)
    _require_in_date(holdings, read, model, shares)
    notes = [*curve_notes, _classes_note(model, shares), *portfolio.notes]
    if options.parameters:
        own = ", ".join(f"{name} {value:g}" for name, value in options.parameters.items())
        replaced = f"These take the place of the model's own parameters: {own}."
        notes.append(Note(replaced, code="model_parameters_replaced"))
    return FromTerms(read=read, model=model, portfolio=portfolio, given_curves=curves, notes=notes)


def _date_by_durations(read: BookTerms) -> date | None:
    """Estimate an undated book's date from its stated durations, if many are too long for today.

    A call shortens a duration, so the upper quartile of the excess durations sets each step back.
    """
    stated, day = np.array([quote.duration for quote in read.quotes], dtype=float), read.as_of
    for step in range(_DATING_STEPS if np.isfinite(stated).any() else 0):
        model = MarketModel.of(read.terms, read.quotes, day, currency=read.currency)
        if not step and remarks_of(model)[RULED_OUT].mean() < _MANY_RULED_OUT:
            return None
        gaps = (stated - model.pricing.cash_flow_duration)[stated <= np.nanmedian(stated)]
        if np.isfinite(gaps).sum() < _LEAST_TO_DATE_BY:
            return None
        day = years_after(day, -(years := float(np.nanquantile(gaps, 0.75))))
        if abs(years) < _DATED_WITHIN:
            newest = [terms.issue_date for terms in read.terms if terms.issue_date]
            is_sound = remarks_of(model)[RULED_OUT].mean() < _MANY_RULED_OUT
            return min(max([day, *newest]), read.as_of) if is_sound else None
    return None


def _require_in_date(
    holdings: Holdings, read: BookTerms, model: MarketModel, shares: Floats
) -> None:
    """Refuse a date on which much of the book has matured, as it would seem to have no risk."""
    remarks = remarks_of(model)
    is_odd = remarks[PAST_MATURITY] & (model.classes != "defaulted")
    if (share := shares[is_odd].sum()) <= _MOST_OUT_OF_DATE or is_odd.sum() < 2 < len(is_odd):
        return
    place = int(np.argmax(np.where(is_odd, shares, -1)))
    day = f"{read.as_of}" if read.is_dated or read.as_of < date.today() else f"today, {read.as_of}"
    raise InputError(
        f"its maturity of {read.terms[place].maturity} has passed, as of {day}. So it is with "
        f"{share:.0%} of the book",
        phrase(
            "Give the date of the holdings, as in {}, or mend the terms.",
            Use("as_of", "2025-06-30"),
        ),
        holdings.where(list(holdings.held.values())[place]),
    )


def _classes_note(model: MarketModel, shares: Floats) -> str:
    names, counts = np.unique(model.classes, return_counts=True)
    found = [
        (shares[model.classes == name].sum(), name, n)
        for name, n in zip(names, counts, strict=True)
    ]
    listed = (
        f"{name} {share:.1%} ({count:,})" for share, name, count in sorted(found, reverse=True)
    )
    return Note(
        f"Classes, by gross value and by count: {', '.join(listed)}.", code="class_breakdown"
    )
