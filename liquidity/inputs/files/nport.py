"""An SEC Form N-PORT filing, as a table with a row for each holding, in the filing's order."""

import io
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median_low
from xml.etree.ElementTree import Element, ParseError

from liquidity.errors import InputError
from liquidity.inputs.cells import MOST_POSITIONS, Grid, Row, require_cells, require_within
from liquidity.inputs.files.nport_derivatives import (
    FiledDerivative,
    filed_derivative,
    number,
    per_dollar,
)
from liquidity.inputs.files.xml_guard import elements

_HEADER = (
    *("ISIN", "CUSIP", "Name", "Asset class", "Face", "Long/Short", "Currency", "FX per base"),
    *("Market value (USD)", "Issuer category", "Country", "Maturity", "Coupon"),
    *("% of net assets", "Issuer LEI", "Coupon type", "In default"),
    *("Market class", "Underlying", "Derivative notional (USD)"),
    *("Currency bought", "Currency sold"),
)
_PLACE = {heading: place for place, heading in enumerate(_HEADER)}
_TOTALS = {"repPdDate": "As of", "netAssets": "Net assets", "cshNotRptdInCorD": "Cash"}
_TOTALS["seriesName"] = "Series name"
_BORROWINGS = "amtPay"  # starts the name of each amount that is owed
_MONTHS = ("mon1Flow", "mon2Flow", "mon3Flow")
_CLASS, _AMOUNTS = _HEADER.index("Asset class"), (4, 8, 13)  # face, value and weight
# Our asset classes, by the prefix of the form's asset category.
_CLASSES = {
    "DBT": "bond",
    "ABS": "ABS or MBS",
    "D": "derivative",
    "E": "equity",
    "STIV": "money market",
    "RA": "repo",
    "LON": "loan",
}
_WHOLE = "|".join(["invstOrSec", "curCd", f"{_BORROWINGS}.*", *_TOTALS])


def filing_in(path: Path, submission: bytes) -> bytes:
    """The N-PORT XML among the documents of EDGAR's complete submission text file."""
    for document in submission.split(b"<XML>")[1:]:
        xml, end, _ = document.partition(b"</XML>")
        if re.search(rb"<(\w+:)?edgarSubmission\s[^>]*/edgar/nport", xml):
            if not end:
                raise InputError(f"{path} is cut short within its filing", "Fetch it again.")
            return xml
    form = re.search(rb"TYPE[:>]\s*([\w /-]{1,20})", submission)
    raise InputError(
        f"{path} is an EDGAR submission of form {form[1].decode().strip() if form else 'unknown'}, "
        "with no N-PORT XML in it",
        "Give the fund's NPORT-P filing, or its holdings as a CSV file or a workbook.",
    )


def read_nport(path: Path, content: bytes) -> Grid:
    content = content.lstrip()  # EDGAR's copies can start with a blank line.
    require_cells(path, content.count(b"<"))
    totals: list[Row] = []
    holdings: list[Row] = []
    derivatives: dict[int, FiledDerivative] = {}  # by row
    risks, redeemed = _FiledRisks(), [0.0]
    count, borrowed = 0, 0.0
    try:
        found = elements(path, io.BytesIO(content), _WHOLE)
        if (root := next(found).tag) != "edgarSubmission":
            raise ParseError(f"it starts with <{root:.40}>")
        for element in found:
            if element.tag == "invstOrSec":
                require_within(path, count := count + 1, MOST_POSITIONS, "holdings")
                holdings += [Row(count, cells) for cells in _split_by_collateral(element)]
                if filed := filed_derivative(element, holdings[-1].text(_PLACE["Currency"])):
                    derivatives[count] = filed
            elif element.tag in _TOTALS:
                totals.append(Row(0, [_TOTALS[element.tag], (element.text or "").strip()]))
            elif element.tag.startswith(_BORROWINGS):
                borrowed += number(element.text)
            elif element.tag in _MONTHS:
                redeemed.append(abs(number(element.get("redemption"))))
            else:
                risks.take(element)
    except (ParseError, ValueError, LookupError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"{path} is not an N-PORT filing in XML: {error}",
            "If Excel opens it, save it as .xlsx.",
        ) from None
    if borrowed:
        owed = dict.fromkeys(_HEADER, "") | {"Name": "Borrowings", "Asset class": "borrowing"}
        owed |= {"Currency": "USD", "FX per base": "1", "Market value (USD)": repr(-borrowed)}
        holdings.append(Row(count + 1, list(owed.values())))
    if max(redeemed):
        totals.append(Row(0, ["Worst month", f"{max(redeemed):.2f}"]))
    holdings = _with_derivatives(holdings, derivatives)
    return Grid(str(path), [*totals, *risks.rows(), Row(0, _HEADER), *holdings])


class _FiledRisks:
    """Sums the filer's own DV01 by currency, and its spread DV01, over the form's five tenors."""

    def __init__(self) -> None:
        self._currency, self._sums = "", dict[str, float]()

    def take(self, element: Element) -> None:
        if element.tag == "curCd":
            self._currency = (element.text or "").strip()
        elif element.tag == "intrstRtRiskdv01" or element.tag.startswith("creditSprdRisk"):
            name = f"DV01 {self._currency}" if element.tag.endswith("dv01") else "Spread DV01"
            self._sums[name] = self._sums.get(name, 0) + sum(map(number, element.attrib.values()))

    def rows(self) -> list[Row]:
        cells = [cell for name, total in self._sums.items() for cell in (name, f"{total:.2f}")]
        return [Row(0, cells)] if cells else []


def _with_derivatives(holdings: list[Row], derivatives: dict[int, FiledDerivative]) -> list[Row]:
    """Fill in the derivatives' rows. This comes last, as it needs all FX rates and issuers."""

    def pairs(key: str, value: str) -> Iterator[tuple[str, str]]:
        return ((row.text(_PLACE[key]), row.text(_PLACE[value])) for row in holdings)

    quoted: dict[str, list[float]] = defaultdict(list)  # A currency can have several rates.
    for currency, rate in pairs("Currency", "FX per base"):
        quoted[currency] += [number(rate)] if number(rate) > 0 else []
    rates = per_dollar({code: median_low(some) for code, some in quoted.items() if some})
    issuers = {
        cusip[:6]: lei for cusip, lei in pairs("CUSIP", "Issuer LEI") if lei and cusip.strip("0")
    }

    def filled(row: Row, filed: FiledDerivative) -> Row:
        cells = dict(zip(_HEADER, row.cells, strict=True)) | {
            "Maturity": filed.maturity,
            "Coupon": filed.coupon,
            "Issuer LEI": issuers.get(filed.reference_cusip[:6], ""),  # not the counterparty's
            "Market class": filed.market_class,
            "Underlying": filed.underlying,
            "Derivative notional (USD)": filed.notional(rates),
        }
        return Row(row.number, list(cells.values()))

    return [filled(r, derivatives[r.number]) if r.number in derivatives else r for r in holdings]


def _split_by_collateral(holding: Element) -> list[list[str]]:
    """A holding's rows. Any part bought with cash collateral from lending gets its own row."""
    cells, condition = _holding(holding), holding.find(".//cashCollateralCondition")
    if condition is None:
        return [cells]
    value, owed = number(holding.findtext("valUSD")), number(condition.get("cashCollateralVal"))
    share = owed / value if 0 < owed < value else 1.0

    def part(share: float, kind: str) -> list[str]:
        amounts = {place: repr(share * number(cells[place])) for place in _AMOUNTS}
        return [({_CLASS: kind} | amounts).get(place, cell) for place, cell in enumerate(cells)]

    collateral = part(share, "lending collateral")
    return [collateral] if share == 1 else [part(1 - share, cells[_CLASS]), collateral]


def _holding(holding: Element) -> list[str]:
    """One holding's cells, in the order of `_HEADER`."""

    def text(place: str) -> str:
        found = (holding.findtext(place) or "").strip()
        return "" if found == "N/A" else found

    def attribute(place: str, name: str) -> str:
        found = holding.find(place)
        return "" if found is None else found.get(name, "").strip()

    category = text("assetCat")
    kind = next((name for start, name in _CLASSES.items() if category.startswith(start)), None)
    if kind is None or (kind in ("bond", "ABS or MBS") and text("units") != "PA"):
        kind = "not a bond"  # This includes debt that is not counted in principal.
    value = text("valUSD")
    if text(".//transCat").casefold().startswith("reverse"):  # The fund has borrowed.
        kind, value = "repo borrowing", repr(-abs(number(value)))
    currency = text("curCd") or attribute("currencyConditional", "curCd")
    rate = attribute("currencyConditional", "exchangeRt") or ("1" if currency == "USD" else "")
    is_at_one = abs(number(value) - number(text("balance"))) < 1e-3 * number(value)
    is_money_fund = text("issuerCat") == "RF" and is_at_one  # Some are filed as equities.
    return [
        *(attribute("identifiers/isin", "value"), text("cusip"), text("title") or text("name")),
        *(kind, text("balance"), text("payoffProfile"), currency, rate, value),
        text("issuerCat") or attribute("issuerConditional", "issuerCat"),
        *(text("invCountry"), text("debtSec/maturityDt"), text("debtSec/annualizedRt")),
        *(text("pctVal"), text("lei"), text("debtSec/couponKind"), text("debtSec/isDefault")),
        *("money_fund" if is_money_fund else "", "", ""),
        *(text(".//fwdDeriv/curPur"), text(".//fwdDeriv/curSold")),
    ]
