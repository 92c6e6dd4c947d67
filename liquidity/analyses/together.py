"""A range's funds selling at once: what each would sell, and the bonds that they crowd."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from attrs import frozen

from liquidity import inputs
from liquidity.arrays import Floats
from liquidity.errors import InputError, Note, Use, list_names, phrase
from liquidity.fund import DEFAULT_REDEMPTION, Crowding, positions_in
from liquidity.inputs import BondKey, Case, Identity
from liquidity.tables import Record, Result

_COMPARED = ("status", "worst_cost_bp", "least_coverage", "most_illiquid_share")
_OF_A_BOND = ("name", "holder_count", "days_alone", "days_together", "funds", "id")
TOGETHER_TABLES = {
    "alone": ("fund", "shared_share", *(n for c in _COMPARED for n in (f"{c}_alone", c))),
    "crowded": _OF_A_BOND,
}
_MOST_CROWDED = 10  # bonds
_DAYS_APART = 31  # past which two funds' dates are worth a warning


@frozen(eq=False, kw_only=True)
class Seller:
    """All that the other funds need to know of one. Arrays are in its portfolio's order.

    Attributes:
        sales: Its redemption's share of each signed face.
        sales, adv: In dollars, at the market model's rate, so that funds' currencies can differ.
        values: Gross, in its own currency.
    """

    identity: Identity
    keys: Sequence[BondKey]
    ids: Sequence[str]
    sales: Floats
    adv: Floats
    values: Floats


def seller_of(case: Case, redemption: float | None) -> Seller:
    positions, currency = positions_in(case.fund), case.identity.currency or "USD"
    rate = f"per_dollar_{currency.lower()}"
    per_dollar = case.setting(rate) if rate in inputs.SETTINGS else 1.0
    traded = np.where(positions.is_untraded, 0.0, positions.faces)
    return Seller(
        identity=case.identity,
        keys=inputs.bond_keys(case.positions),
        ids=case.fund.portfolio.ids,
        sales=(redemption or DEFAULT_REDEMPTION) * traded / per_dollar,
        adv=positions.bonds.adv / per_dollar,
        values=np.abs(positions.values),
    )


class Crowd:
    """`sellers` and `adv_shares` are by each fund's name in the range."""

    def __init__(self, sellers: Mapping[str, Seller]) -> None:
        _require_one_date_each(sellers)
        self._sellers = sellers
        bonds = inputs.bond_numbers([each.keys for each in sellers.values()])
        self._crowding = Crowding(bonds, [each.sales for each in sellers.values()])
        shares = (each.tolist() for each in self._crowding.shares)
        self.adv_shares: dict[str, list[float]] = dict(zip(sellers, shares, strict=True))

    def shared_share(self, fund: str) -> float:
        values = self._sellers[fund].values
        return float(values[np.less(self.adv_shares[fund], 1)].sum() / (values.sum() or 1))

    @cached_property
    def most_crowded(self) -> list[Record]:
        """The bonds where other funds add most days to the largest seller's sale."""
        crowding = self._crowding
        holders: dict[int, list[tuple[float, str, int]]] = {}
        for name, sides, shares in zip(self._sellers, crowding.sides, crowding.shares, strict=True):
            for row in np.flatnonzero(shares < 1).tolist():
                holders.setdefault(int(sides[row]), []).append((float(shares[row]), name, row))
        rows: list[Record] = []
        for side, own in holders.items():
            share, fund, row = max(own, key=lambda holder: holder[0])
            seller = self._sellers[fund]
            days = float(crowding.joint[side] / seller.adv[row])
            rows.append(
                {"name": seller.keys[row].shown, "holder_count": int(crowding.fund_counts[side])}
                | {"days_alone": share * days, "days_together": days}
                | {"funds": list(dict.fromkeys(name for _, name, _ in own)), "id": seller.ids[row]}
            )
        rows.sort(key=lambda row: row["days_alone"] - row["days_together"])
        return rows[:_MOST_CROWDED]

    def notes(self, absent: Sequence[str]) -> list[str]:
        """`absent` are the funds that could not be tested."""
        sellers, notes = self._sellers, list[str]()
        remark = (
            "The funds sell together. Those that hold a bond share its ADV, in proportion to what "
            "each would sell. No one outside the range is taken to sell."
        )
        notes.append(Note.warning(remark, code="sold_together", share=1.0))
        if absent:
            remark = (
                f"These are not among the sellers, so the rest fare better: {list_names(absent)}."
            )
            notes.append(Note.warning(remark, code="sellers_absent", share=1.0))
        if unnamed := [name for name, e in sellers.items() if not any(k.own_id for k in e.keys)]:
            remark = (
                "These have no ids, so a bond is found in another fund only by the same name, "
                f"coupon and maturity: {list_names(unnamed)}."
            )
            notes.append(Note.warning(remark, code="matched_by_name"))
        days = sorted(e.identity.as_of for e in sellers.values() if e.identity.as_of)
        if days and (days[-1] - days[0]).days > _DAYS_APART:
            remark = f"The funds' dates run from {days[0]} to {days[-1]}, but they sell at once."
            notes.append(Note.warning(remark, code="dates_far_apart"))
        return notes


def _require_one_date_each(sellers: Mapping[str, Seller]) -> None:
    first: dict[str, str] = {}
    for name, identity in ((name, each.identity) for name, each in sellers.items()):
        other = first.setdefault(inputs.fund_key(identity.name or name), name)
        if (earlier := sellers[other].identity.as_of) and identity.as_of not in (None, earlier):
            raise InputError(
                f"{other} and {name} are {identity.name} on two dates, which cannot sell together",
                phrase(
                    "Keep one date in the folder; or in a table, give {}.",
                    Use("where", "Date=DATE"),
                ),
            )


def alone_row(alone: Record, together: Record, crowd: Crowd) -> Record:
    """One fund's figures when it sells alone, beside those when the whole range sells."""
    row = {"fund": alone["fund"], "shared_share": crowd.shared_share(alone["fund"])}
    for name in _COMPARED:
        row |= {f"{name}_alone": alone[name], name: together[name]}
    return row


def together_lines(result: Result) -> list[str]:
    if "alone" not in result.tables:
        return []
    if not (crowded := result.tables["crowded"]):
        return ["No bond is held by two of the funds, so to sell together changes nothing."]
    turned = [
        f"{row['fund']} from {row['status_alone']} to {row['status']}"
        for row in result.tables["alone"]
        if row["status"] != row["status_alone"]
    ]
    effect = f"turns {list_names(turned)}" if turned else "changes no fund's status"
    return [f"Selling together {effect}. The most crowded bond is {crowded[0]['name']}."]
