"""Average daily volume, from a history of volumes."""

from datetime import date

import numpy as np

from liquidity.checks import count_of
from liquidity.errors import InputError
from liquidity.market._correlation import QUARTER
from liquidity.market._estimate import Estimate, Remarks
from liquidity.market._history import History
from liquidity.market._volatility import MONTH
from liquidity.market._window import check_history, check_window, last_days


def estimate_adv(
    volumes: History, *, as_of: date | str | None = None, window: int = QUARTER
) -> Estimate:
    """Face traded per trading day over the last `window` days, counting days with no trades."""
    table = check_history("volumes", volumes).values
    for row, bond in np.argwhere(table < 0)[:1]:
        raise InputError(
            f"The volume of {volumes.ids[bond]} on {volumes.dates[row]} is {table[row, bond]:g}. "
            "Give the face traded, without a sign."
        )
    is_open = np.where(np.is_busday(volumes.dates), np.isfinite(table).any(1), (table > 0).any(1))
    days = last_days(volumes, is_open, as_of, check_window(window))
    traded, remarks = np.nan_to_num(days.of(table)), Remarks(volumes.ids)

    remarks.add_days("days with no trades counted", traded == 0)
    remarks.add_days(
        "adv is a lower bound, since sizes were capped",
        days.of(volumes.capped.astype(np.float64)) == 1,
    )
    averages = traded.mean(axis=0)
    for bond, average in enumerate(averages):
        if not average:
            remarks.add(bond, "no adv", "nothing was traded")
        elif len(traded) < min(window, MONTH):
            remarks.add(bond, "adv rests on a short history", count_of(len(traded), "day"))
    notes = [*volumes.notes, *days.notes, f"adv is the mean of {days.span}."]
    return remarks.estimate(np.where(averages > 0, averages, np.nan), notes)
