"""The terms of the derivatives in an N-PORT filing."""

import math
import re
from collections.abc import Mapping
from xml.etree.ElementTree import Element

from attrs import evolve, frozen

from liquidity.inputs.cells import PLAIN
from liquidity.market import PARAMETERS

_NOT_PLAIN = re.compile(r"cpi|cpurnsa|\b(uk)?rpi|hicp|inflation|consumer price|total return", re.I)
_INDEX = re.compile(r"\b(cdx|itraxx|itrx|cmbx|abx)", re.IGNORECASE)
_SOLD = re.compile("(sell|sold) protection|protection sold", re.IGNORECASE)
_BOUGHT = re.compile("(buy|bought|purchased?) protection|protection (bought|purchased)", re.I)
_LEAST_PREMIUM, _MOST_PREMIUM = 0.1, 20  # percent a year
_FAR_FROM_A_DOLLAR = 3  # units per dollar, above which a rate shows which way it is quoted


def number(text: str | None) -> float:
    """Parse one of the form's numbers. Most may be N/A, which counts as 0."""
    return float(text) if text and PLAIN.fullmatch(text.strip()) else 0.0


@frozen(kw_only=True)
class FiledDerivative:
    """A derivative as the filing describes it. Long is positive."""

    market_class: str = ""
    legs: Mapping[str, float]  # notionals, by currency
    gain: float = 0.0  # in dollars
    maturity: str = ""
    coupon: str = ""
    underlying: str = ""
    reference_cusip: str = ""

    def notional(self, per_dollar: Mapping[str, float]) -> str:
        """The notional in dollars, as text: the first leg with a known FX rate, plus `gain`."""
        legs = sorted(self.legs.items(), key=lambda leg: leg[0] != "USD")
        amounts = [
            amount / per_dollar[code] for code, amount in legs if amount and code in per_dollar
        ]
        return f"{amounts[0] + self.gain:.2f}" if amounts else ""


def filed_derivative(holding: Element, currency: str) -> FiledDerivative | None:
    """A holding's derivative terms, or None. An option gives only its size, not its underlying."""
    if (contract := holding.find("derivativeInfo/*")) is None:
        return None
    category, notional = holding.findtext("assetCat"), number(contract.findtext("notionalAmt"))
    currency = (contract.findtext("curCd") or "").replace("N/A", "") or currency
    if contract.tag == "futrDeriv" and category == "DIR":
        is_short = contract.findtext("payOffProf") == "Short"
        return FiledDerivative(
            market_class="bond_future",
            legs={currency: -abs(notional) if is_short else notional},
            gain=number(contract.findtext("unrealizedAppr")),
            underlying=contract.findtext(".//indexIdentifier") or "",
        )
    if contract.tag == "fwdDeriv" and category == "DFE":
        sides = (("curPur", "amtCurPur"), ("curSold", "amtCurSold"))
        legs = {contract.findtext(c) or "": abs(number(contract.findtext(a))) for c, a in sides}
        return FiledDerivative(market_class="forward", legs=legs)
    if contract.tag == "swapDeriv" and category in ("DIR", "DCR"):
        title = holding.findtext("title") or ""
        return _swap(contract, category == "DCR", currency, abs(notional), title)
    size = abs(number(holding.findtext("balance"))) * max(number(contract.findtext("shareNo")), 1)
    return FiledDerivative(legs={currency: abs(notional) or size})


def _swap(
    contract: Element, is_credit: bool, currency: str, notional: float, title: str
) -> FiledDerivative:
    """A swap's terms. Its direction comes from its legs, as titles say both Long and Short."""
    fixed = _fixed_leg(contract)
    sign = 0 if fixed is None else 1 if fixed.tag == "fixedRecDesc" else -1
    if is_credit and not sign:
        sign = _sign_of_protection(contract)
    if not sign or not _is_plain(contract, title):
        return FiledDerivative(legs={currency: notional})
    coupon = "" if fixed is None else fixed.get("fixedRt", "")
    filed = FiledDerivative(
        market_class="rate_swap",
        legs={currency: sign * notional},
        maturity=contract.findtext("terminationDt") or "",
        coupon=coupon,
    )
    if not is_credit:
        return filed
    names = (contract.findtext(f".//{tag}") for tag in ("indexName", "issuerName"))
    name, cusip = next(filter(None, names), ""), contract.find("descRefInstrmnt//cusip")
    is_index = _INDEX.search(f"{name} {title}") or contract.findtext(".//indexName")
    return evolve(
        filed,
        market_class="credit_index" if is_index else "credit_swap",
        coupon=_premium(number(coupon)),
        underlying=name,
        reference_cusip="" if cusip is None else cusip.get("value", ""),
    )


def _fixed_leg(contract: Element) -> Element | None:
    """A swap's single fixed leg. Some filers list both legs as fixed, one at a rate of 0."""
    legs = [leg for leg in contract if leg.tag in ("fixedRecDesc", "fixedPmntDesc")]
    if legs[1:]:
        legs = [leg for leg in legs if number(leg.get("fixedRt"))]
    return legs[0] if len(legs) == 1 else None


def _sign_of_protection(contract: Element) -> int:
    """1 if the legs' text says that protection is sold, -1 if bought, and 0 if neither."""
    text = " ".join(contract.findtext(tag) or "" for tag in ("otherRecDesc", "otherPmntDesc"))
    return bool(_SOLD.search(text)) - bool(_BOUGHT.search(text))


def _is_plain(contract: Element, title: str) -> bool:
    """Whether a swap is in one currency, and not on inflation or a total return."""
    legs = [leg for leg in contract if leg.tag.endswith(("RecDesc", "PmntDesc"))]
    texts = [title, *(f"{leg.get('floatingRtIndex', '')} {leg.text or ''}" for leg in legs)]
    currencies = {leg.get("curCd", "N/A") for leg in legs} - {"N/A"}
    return len(currencies) < 2 and not _NOT_PLAIN.search(" ".join(texts))


def _premium(rate: float) -> str:
    """A credit swap's premium as a percentage. Filers write the usual 1% as 1, 0.01 or 100."""
    if not rate:
        return ""
    percent = rate * 100 if abs(rate) < _LEAST_PREMIUM else rate
    return f"{abs(percent / 100 if abs(rate) > _MOST_PREMIUM else percent):.10g}%"


def per_dollar(rates: Mapping[str, float]) -> dict[str, float]:
    """Quote the FX rates per dollar. Rates far from 1, such as the yen's, show the direction."""
    usual = {c: each.value for c in rates if (each := PARAMETERS.get(f"per_dollar_{c.lower()}"))}
    votes = sum(math.copysign(1, rates[c] - 1) for c in usual if usual[c] > _FAR_FROM_A_DOLLAR)
    return {code: rate if votes >= 0 else 1 / rate for code, rate in rates.items()} | {"USD": 1.0}
