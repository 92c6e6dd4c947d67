"""The Help sheet."""

from collections.abc import Collection, Iterable, Sequence

from excel.workbook.link import SIGNATURES
from liquidity import __version__, analyses
from liquidity.analyses import POSITION_COLUMNS
from liquidity.columns import (
    FUND_COLUMNS,
    LIABILITY_COLUMNS,
    RISK_COLUMNS,
    SCHEDULE_COLUMNS,
    VERDICT_COLUMNS,
)
from liquidity.inputs import SHEET_SETTINGS
from liquidity.labels import meanings
from liquidity.reports import Sheet, named_notes

_WITH_MACROS = (
    "Choose Enable Content. The first calculation starts Python, and takes a few seconds. "
    "Ctrl+Alt+F9 recalculates everything."
)
_WITH_ADDIN = (
    "This file has no macros, and shows saved values. It recalculates once the add-in is loaded: "
    "run liquidity-excel addin --install, restart Excel, and press Ctrl+Alt+F9."
)
_STEPS = {
    "Ticket": "Pick a bond from the list, or type its id, and give a side and a face. For a bond "
    "that the fund does not hold, type any name, and fill in the cells to the right.",
    "Raise cash": "Give an amount and a number of days. The orders keep the fund's risk within the "
    "tracking error on Settings. For fewer and larger orders, give a minimum trade there, which "
    "is slow on a large fund. To hold a bond back, add a column do_not_sell to Positions.",
    "Fills": "A row for each fill in a bond that the fund holds. To use what they show, type the "
    "fitted alpha and spread multiple on Settings.",
    "Positions": "Type or paste a row for each bond. Yellow cells with blue text are inputs; "
    "leave the others. Face is negative for a short. Blanks take the assumptions on "
    "the Settings sheet, if you give any.",
    "Correlation": "Give a matrix, loadings or one number. A new bond needs a row and a column in "
    "a matrix; or fill in assume_correlation on the Settings sheet, for the bonds that it lacks.",
    "Plan": "Read the times and costs, and the notes beside them.",
    "Blotter": "Orders by date, when each bond's rate may vary by day, which usually costs less.",
    "Hedges": "Instruments to hold while you sell, with any limit on their face. Give adv and "
    "volatility, and add them to Correlation; or in a book with terms, give market_class and "
    "maturity in years. Hedged has the orders.",
    "Sell": "The cheapest way to raise the redemption or amount on Settings. To hold a position "
    "back, add a column do_not_sell to Positions, and put yes in it.",
    "Scenarios": "A row for each shock; rows under one name multiply. The sheets from Verdict to "
    "Annex IV test the fund against them. A book with shorts needs nav or cash on Settings.",
    "Investors": "Optional: who owns the fund. With redemption_by_type or largest_investors on "
    "Settings, they decide the orders on the Cash ladder. Tools has the gate and swing to set.",
    "Limits": "A row for each measure, with the levels at which it turns the fund amber and red. "
    "A dollar fund also has the SEC's 15% on illiquid_share, unless a row replaces it.",
    "Risk": "With maturities or durations on Positions, adv and volatility can be left blank, and "
    "are estimated. This sheet shows how. Set history to yes on Settings for 13 real crises.",
}
_ALWAYS = {
    "#LQ!": "An input is wrong. The text names the row and the remedy.",
    "#NAME?": "The functions are not loaded: see To start. Then run liquidity-excel doctor.",
    "#SPILL!": "Something is typed where a result must go. Clear it.",
    "LibreOffice": "It cannot run the functions, and shows errors in their place. Use a report.",
    "A report": "Save, then run: liquidity optimize THIS-FILE --report report.xlsx",
    "For a committee": "Save, then run: liquidity committee THIS-FILE --report committee.html",
}
_HIDDEN = {
    "Hidden sheets": "The other inputs, such as the scenarios and limits behind the fund's status, "
    "and how your file was read. Right-click any tab, and choose Unhide."
}
# Under each heading: the sheets that show such results, and their names.
_RESULTS: dict[str, tuple[tuple[str, ...], Iterable[str]]] = {
    "Results": (("Plan", "Stress"), (*POSITION_COLUMNS, *analyses.optimize.totals)),
    "Results of a schedule or a sale": (("Blotter", "Raise cash"), SCHEDULE_COLUMNS),
    "Results of the fund's tests": (("Verdict",), FUND_COLUMNS | VERDICT_COLUMNS),
    "Results of the cash ladder": (("Cash ladder",), LIABILITY_COLUMNS),
    "Results of the market model": (("Risk",), RISK_COLUMNS),
}


def write_help(sheet: Sheet, has_macros: bool, sheets: Collection[str]) -> None:
    """Write the help for these sheets, which are the visible ones."""
    sheet.title("Help", f"Made by liquidity {__version__}. It needs Excel 365, or 2021 or later.")
    steps = {"To start": _WITH_MACROS if has_macros else _WITH_ADDIN}
    steps |= {name: _STEPS[name] for name in sheets if name in _STEPS}
    is_whole = "Studies" in sheets
    sections = {"Using this workbook": steps | ({} if is_whole else _HIDDEN) | _ALWAYS}
    sections |= {
        heading: meanings(names)
        for heading, (shown_on, names) in _RESULTS.items()
        if any(name in sheets for name in shown_on)
    }
    if is_whole:
        sections["Functions"] = {name: f"({f.usage})  {f.help}" for name, f in SIGNATURES.items()}
    else:
        sections["Every setting"] = {setting.name: setting.meaning for setting in SHEET_SETTINGS}
    sheet.sections(sections)


def write_source(sheet: Sheet, reading: str, notes: Sequence[str]) -> None:
    sheet.title("Source", "How the files behind the Positions sheet were read, when it was made.")
    sheet.remarks(3, [("reading", reading), *named_notes(notes)])
