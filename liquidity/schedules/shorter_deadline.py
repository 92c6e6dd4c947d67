"""A sale bears its risk until the deadline, so a shorter one can be cheaper."""

import numpy as np

from liquidity.arrays import TINY, Floats
from liquidity.errors import Note, Use, count_of, phrase
from liquidity.schedules.sale_setup import SaleSetup

_MOST_TRIED = 12
_LEAST_SAVING = 0.002  # share of the cost: twice the gap that a proof allows


def shorter_deadline_notes(setup: SaleSetup, trades: Floats) -> list[str]:
    """Warn if a shorter deadline would be cheaper.

    The same totals are priced in fewer days, so any saving that is named can really be had.
    """
    if (longest := trades.shape[1] - 1) < 1:
        return []
    cost = setup.rows.costs(trades).total
    tried = np.unique(np.geomspace(1, longest, _MOST_TRIED).round().astype(int)).tolist()
    costs = [
        (setup.rows.costs(sooner).total, days)
        for days in tried
        for sooner in (
            _brought_forward(trades, setup.problem.most, days),
            _squeezed(trades, days),
        )
        if (sooner <= setup.problem.most[:, :days] * (1 + 1e-9)).all()
    ]
    least, days = min(costs, default=(cost, 0))
    if least >= cost * (1 - _LEAST_SAVING):
        return []
    remark = (
        f"A shorter deadline would be cheaper: in {count_of(days, 'day')} the sale costs at most "
        f"{least:,.0f}, since its risk is borne for less time. "
    )
    advice = phrase("Give {}.", Use("deadline", str(days)))
    return [Note.warning(remark, advice, code="shorter_deadline_cheaper")]


def _brought_forward(trades: Floats, most: Floats, days: int) -> Floats:
    """The trades cut to `days`, with later ones spread over those by their spare capacity."""
    kept, later = trades[:, :days], trades[:, days:].sum(axis=1, keepdims=True)
    room = np.clip(most[:, :days] - kept, TINY, later + TINY)
    sooner: Floats = kept + later * (room / room.sum(axis=1, keepdims=True))
    return sooner


def _squeezed(trades: Floats, days: int) -> Floats:
    """The trades compressed into `days`, keeping their shape over time."""
    edges = np.linspace(0, trades.shape[1], days + 1)
    day = np.minimum(edges.astype(np.intp), trades.shape[1] - 1)  # the old day of each new edge
    done = np.cumsum(trades, axis=1)[:, day] - trades[:, day] * (day + 1 - edges)
    squeezed: Floats = np.maximum(np.diff(done, axis=1), 0)
    return squeezed
