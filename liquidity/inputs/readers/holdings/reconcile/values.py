"""Check each bond's market value against its face times its price."""

from collections.abc import Iterator, Sequence

from liquidity.errors import Note, count_of
from liquidity.inputs.readers.holdings.currency import by_currency
from liquidity.inputs.readers.holdings.figures import LEAST_RATIO, MATERIAL, MOST_RATIO
from liquidity.inputs.readers.holdings.lines import Ledger, Line, gross_value
from liquidity.inputs.readers.holdings.reconcile.checks import LOOSE, Finding, Outcome, as_fractions

_MOST_ACCRUED = 0.08  # of face
_ROUNDING = 0.01  # a share of value: allows for rounded prices and rates, and for bid against mid
_A_YEN = 0.013  # the most that a yen is worth in dollars
_USUAL_PRICES = (10, 250)
_MISMATCH = Note.warning(
    "The market value is not face times price, so check both", code="market_value_mismatch"
)
_UNUSUAL = Note.warning(
    "Market value over face is no usual price, so check that these are bonds",
    code="implied_price_unusual",
)


def mismatch_remark(line: Line) -> str:
    """A warning if a line's value does not fit its face; otherwise blank."""
    if line.is_face_derived or not (ratio := line.value_ratio):
        return ""
    if not line.price:
        return "" if _USUAL_PRICES[0] < 100 * ratio < _USUAL_PRICES[1] else _UNUSUAL
    most = max(MOST_RATIO, 1 + 100 * _MOST_ACCRUED / abs(line.price))
    return "" if LEAST_RATIO < ratio < most else _MISMATCH


def check_values(ledger: Ledger) -> Iterator[Finding]:
    bonds, gross = ledger.bonds, gross_value(ledger.bonds)
    if not (tested := [line for line in bonds if not line.is_face_derived and line.value_ratio]):
        return
    odd = [line for line in tested if mismatch_remark(line)]
    far = [line for line in odd if not line.price or abs((line.value_ratio or 0) - 1) > LOOSE]
    in_tens = [line for line in tested if line.multiple == 10 and not line.price]
    if 2 * gross_value(in_tens) > gross:  # No denomination is 10, but many FX rates are near it.
        yield _contradiction(ledger, in_tens, gross)
    elif sum(map(_at_stake, far)) > MATERIAL * gross and not _may_be_in_default(ledger, far):
        yield _contradiction(ledger, far, gross)
    elif sum(map(_at_stake, odd)) > MATERIAL * gross:
        yield Finding(Outcome.DOUBT, "")  # Each of them has its own remark.
    elif doubt := _more_than_accrued(
        ledger, [line for line in tested if not mismatch_remark(line)]
    ):
        yield Finding(Outcome.DOUBT, doubt, "market_value_mismatch")
    elif said := _agreement(ledger, tested):
        rows = f"{len(tested) - len(odd):,} of the {count_of(len(bonds), 'row')} of bonds"
        yield Finding(Outcome.FACES_HOLD, f"{said} for {rows}.")


def _agreement(ledger: Ledger, tested: Sequence[Line]) -> str:
    """Describe the check that passed; blank if it could not have failed, so proves nothing."""
    layout = ledger.layout
    is_converted = layout.are_values_local and any(line.to_base != 1 for line in tested)
    if layout.fund_power or is_converted:
        return ""
    if 2 * sum(bool(line.price) for line in tested) > len(tested):
        return "Value is face times price"
    is_fitted = any(line.multiple * line.to_base != 1 and not line.rate for line in tested)
    return "" if is_fitted else "Value over face is a usual price"


def _more_than_accrued(ledger: Ledger, lines: Sequence[Line]) -> str:
    """A warning if accrued interest, from 0 to a year's coupon, cannot explain the values."""
    priced = [line for line in lines if line.price]
    worth = sum(line.implied_value or 0 for line in priced)
    gap = gross_value(priced) / worth - 1 if worth else 0
    if abs(gap) <= _ROUNDING:
        return ""
    interest = 0.0
    for line, coupon in zip(priced, as_fractions(ledger.amounts(priced, "coupon")), strict=True):
        face = (line.implied_value or 0) * 100 / abs(line.price or 100)
        interest += face * (_MOST_ACCRUED if coupon is None else coupon)
    if 0 < gap <= interest / worth + _ROUNDING:
        return ""
    return f"The values are {gap:+.1%} on face times price, which accrued interest cannot explain."


def _may_be_in_default(ledger: Ledger, far: Sequence[Line]) -> bool:
    """Whether low values with no price look like defaults, and not faces in another currency."""
    if any(line.price or (line.value_ratio or 0) > 1 for line in far):
        return False
    if "currency" not in ledger.table.columns:
        return len(far) == 1 and (far[0].value_ratio or 0) > _A_YEN
    groups, doubted = by_currency(ledger.bonds).values(), set(far)
    return not any(lines[1:] and doubted.issuperset(lines) for lines in groups)


def _at_stake(line: Line) -> float:
    """The size of a line's mismatch. With no price, count only its value: it may have defaulted."""
    value = abs(line.value or 0)
    return abs(value - (line.implied_value or 0)) if line.price else value


def _contradiction(ledger: Ledger, far: Sequence[Line], gross: float) -> Finding:
    table, worst = ledger.table, max(far, key=_at_stake)
    figures = ", ".join(
        f"{table.columns[meaning].heading} {table.text(worst.row, meaning)}"
        for meaning in ("face", "price", "market_value")
        if meaning in table.columns
    )
    fault = (
        f"face {'times price ' if worst.price else ''}is far from market value in "
        f"{count_of(len(far), 'row')}, {gross_value(far) / gross:.0%} of the bonds' value, as with "
        f"another currency or unit. This one has {figures}"
    )
    remedy = "Mend them, or export the fund's net assets too, which can show which is right."
    return Finding(Outcome.CONTRADICTION, fault, line=worst, remedy=remedy)
