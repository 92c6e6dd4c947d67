"""An SEC Form N-PORT filing, as a table with a row for each holding, in the filing's order."""

import io
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, iterparse

from liquidity.errors import InputError
from liquidity.inputs.cells import MOST_POSITIONS, Grid, Row, require_cells, require_within
from liquidity.inputs.files.xml_guard import refuse_doctype

_HEADER = (
    *("ISIN", "CUSIP", "Name", "Asset class", "Face", "Long/Short", "Currency", "FX per base"),
    *("Market value (USD)", "Issuer category", "Country", "Maturity", "Coupon"),
)
_TOTALS = {"netAssets": "Net assets", "cshNotRptdInCorD": "Cash"}
# By the start of the form's asset category.
_CLASSES = {
    "DBT": "bond",
    "ABS": "ABS or MBS",
    "D": "derivative",
    "E": "equity",
    "STIV": "money market",
    "RA": "repo",
    "LON": "loan",
}
_DEEPEST = 100  # Filings nest about a dozen deep.


def read_nport(path: Path, content: bytes) -> Grid:
    content = content.lstrip()  # EDGAR's copies can start with a blank line.
    require_cells(path, content.count(b"<"))
    refuse_doctype(path, io.BytesIO(content))
    totals: list[Row] = []
    holdings: list[Row] = []
    within: list[Element] = []
    open_holdings = 0
    try:
        for event, element in iterparse(io.BytesIO(content), ("start", "end")):
            element.tag = element.tag.rpartition("}")[2]
            if event == "start":
                if not within and element.tag != "edgarSubmission":
                    raise ParseError(f"it starts with <{element.tag:.40}>")
                within.append(element)
                require_within(path, len(within), _DEEPEST, "levels of elements")
                open_holdings += element.tag == "invstOrSec"
                continue
            within.pop()
            if element.tag == "invstOrSec":
                open_holdings -= 1
                holdings.append(Row(len(holdings) + 1, _holding(element)))
                require_within(path, len(holdings), MOST_POSITIONS, "holdings")
            elif element.tag in _TOTALS:
                totals.append(Row(0, [_TOTALS[element.tag], (element.text or "").strip()]))
            if within and not open_holdings:
                del within[-1][:]  # so that memory does not grow with the file
    except (ParseError, ValueError, LookupError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"{path} is not an N-PORT filing in XML: {error}",
            "If Excel opens it, save it as .xlsx.",
        ) from None
    return Grid(str(path), [*totals, Row(0, _HEADER), *holdings])


def _holding(holding: Element) -> list[str]:
    def text(place: str) -> str:
        return (holding.findtext(place) or "").strip()

    def attribute(place: str, name: str) -> str:
        found = holding.find(place)
        return "" if found is None else found.get(name, "").strip()

    category = text("assetCat")
    kind = next((name for start, name in _CLASSES.items() if category.startswith(start)), None)
    if kind is None or (kind in ("bond", "ABS or MBS") and text("units") != "PA"):
        kind = "not a bond"  # or not one that is counted in principal
    currency = text("curCd") or attribute("currencyConditional", "curCd")
    rate = attribute("currencyConditional", "exchangeRt") or ("1" if currency == "USD" else "")
    return [
        *(attribute("identifiers/isin", "value"), text("cusip"), text("title") or text("name")),
        *(kind, text("balance"), text("payoffProfile"), currency, rate, text("valUSD")),
        text("issuerCat") or attribute("issuerConditional", "issuerCat"),
        *(text("invCountry"), text("debtSec/maturityDt"), text("debtSec/annualizedRt")),
    ]
