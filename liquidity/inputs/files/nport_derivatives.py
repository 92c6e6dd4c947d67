"""The terms of the derivatives in an N-PORT filing."""

import math
import re
from collections.abc import Mapping
from xml.etree.ElementTree import Element

from attrs import frozen

from liquidity.inputs.cells import PLAIN
from liquidity.market import PARAMETERS

_ON_PRICES = re.compile(r"cpi|rpi|hicp|inflation|consumer price", re.IGNORECASE)
_FAR_FROM_A_DOLLAR = 3  # units: from here, an exchange rate shows which way it is quoted


def number(text: str | None) -> float:
    """Most of the form's numbers may be N/A."""
    return float(text) if text and PLAIN.fullmatch(text.strip()) else 0.0


@frozen(kw_only=True)
class Filed:
    """The notional is the first of `legs` that has a rate, plus `gain`. Long is positive."""

    market_class: str = ""
    legs: Mapping[str, float]  # by currency
    gain: float = 0.0  # in dollars
    maturity: str = ""
    coupon: str = ""
    underlying: str = ""
    reference_cusip: str = ""

    def notional(self, per_dollar: Mapping[str, float]) -> str:
        legs = sorted(self.legs.items(), key=lambda leg: leg[0] != "USD")
        amounts = [
            amount / per_dollar[code] for code, amount in legs if amount and code in per_dollar
        ]
        return f"{amounts[0] + self.gain:.2f}" if amounts else ""


def filed_derivative(holding: Element, currency: str) -> Filed | None:
    """What is nested within an option is no holding, so only its size is taken."""
    if (contract := holding.find("derivativeInfo/*")) is None:
        return None
    category, notional = holding.findtext("assetCat"), number(contract.findtext("notionalAmt"))
    currency = (contract.findtext("curCd") or "").replace("N/A", "") or currency
    if contract.tag == "futrDeriv" and category == "DIR":
        is_short = contract.findtext("payOffProf") == "Short"
        return Filed(
            market_class="bond_future",
            legs={currency: -abs(notional) if is_short else notional},
            gain=number(contract.findtext("unrealizedAppr")),
            underlying=contract.findtext(".//indexIdentifier") or "",
        )
    if contract.tag == "fwdDeriv" and category == "DFE":
        sides = (("curPur", "amtCurPur"), ("curSold", "amtCurSold"))
        legs = {contract.findtext(c) or "": abs(number(contract.findtext(a))) for c, a in sides}
        return Filed(market_class="forward", legs=legs)
    if contract.tag == "swapDeriv" and category in ("DIR", "DCR"):
        return _swap(contract, category == "DCR", currency, abs(notional))
    size = abs(number(holding.findtext("balance"))) * max(number(contract.findtext("shareNo")), 1)
    return Filed(legs={currency: abs(notional) or size})


def _swap(contract: Element, is_credit: bool, currency: str, notional: float) -> Filed:
    """Its title says both Long and Short, so only its fixed leg tells which it is."""
    received, paid = (contract.find(name) for name in ("fixedRecDesc", "fixedPmntDesc"))
    fixed = paid if received is None else received
    floating = " ".join(leg.get("floatingRtIndex", "") for leg in contract)
    if fixed is None or (received is not None and paid is not None) or _ON_PRICES.search(floating):
        return Filed(legs={currency: notional})
    index = contract.findtext(".//indexName") or ""
    cusip = contract.find("descRefInstrmnt//cusip")
    return Filed(
        market_class=("credit_index" if index else "credit_swap") if is_credit else "rate_swap",
        legs={currency: notional if fixed is received else -notional},
        maturity=contract.findtext("terminationDt") or "",
        coupon=fixed.get("fixedRt", ""),
        underlying=(index or contract.findtext(".//issuerName") or "") if is_credit else "",
        reference_cusip="" if cusip is None else cusip.get("value", ""),
    )


def per_dollar(rates: Mapping[str, float]) -> dict[str, float]:
    """The form gives its rates no direction, so the currencies that are far from a dollar do."""
    usual = {c: each.value for c in rates if (each := PARAMETERS.get(f"per_dollar_{c.lower()}"))}
    votes = sum(math.copysign(1, rates[c] - 1) for c in usual if usual[c] > _FAR_FROM_A_DOLLAR)
    return {code: rate if votes >= 0 else 1 / rate for code, rate in rates.items()} | {"USD": 1.0}
