"""The cells of those functions that show more, or less, than one table of a result."""

from textwrap import shorten

from excel.bridge.cells import LONGEST_TEXT, Cells
from excel.bridge.formula import Call, note_cells, text_cells
from liquidity import analyses
from liquidity.errors import InputError, as_notes, count_of, text_of, warnings_apart
from liquidity.inputs import Reading
from liquidity.tables import in_columns, with_header

# The codes of the notes that stand beside its answer.
_DOUBTS_OF_A_SALE = ("adv_range", "past_orderly_pace", "sales_settle_late", "orders_after_maturity")
ORDERS_IN_BRIEF = (
    *("date", "name", "coupon", "maturity", "side", "face", "expected_price", "expected_cost"),
    *("arrival_price", "local_face", "id"),
)


def plan_notes(call: Call) -> Cells:
    return note_cells(
        call.result(analyses.evaluate if "days" in call.cells else analyses.optimize).notes
    )


def plan_answer(call: Call) -> Cells:
    plan = call.result()
    count = len(warnings_apart(plan.notes)[0])
    advice = f" The notes have {count_of(count, 'warning')}." if count else ""
    (answer,) = call.analysis.answer_to(plan)
    return [[shorten(answer, LONGEST_TEXT - len(advice)) + advice]]


def sale_answer(call: Call) -> Cells:
    sale = call.result()
    doubts = (note for note in as_notes(sale.notes) if note.code in _DOUBTS_OF_A_SALE)
    orders = sale.table("orders")
    bonds, bought = {row["id"] for row in orders}, sum(row["side"] == "buy" for row in orders)
    counts = count_of(len(orders), "order"), count_of(len(bonds), "position")
    in_lots = "In whole lots, it comes to {} in {}.".format(*counts)
    in_lots += f" To close shorts, {bought:,} of the orders buy." if bought else ""
    (answer,) = analyses.sell.answer_to(sale)
    return text_cells([f"{answer} {in_lots}", *doubts])


def sale_orders(call: Call) -> Cells:
    """The main columns of a sale's orders. A bond with no name goes by its id."""
    orders = (row | {"name": row["name"] or row["id"]} for row in call.result().table("orders"))
    return with_header(in_columns(list(orders), ORDERS_IN_BRIEF))


def bond_names(call: Call) -> Cells:
    return [[row["name"][:LONGEST_TEXT]] for row in call.result().table()]


def fills_answer(call: Call) -> Cells:
    fitted = call.result()
    return text_cells([*fitted.tables["findings"], *warnings_apart(fitted.notes)[0]])


def holdings(call: Call) -> Cells:
    return with_header(analyses.holdings_of(call.result().tables["positions"]))


def fund_notes(call: Call) -> Cells:
    tests = [analyses.redeem, analyses.classify] if "scenario" in call.cells else [analyses.stress]
    return note_cells(note for test in tests for note in call.result(test).notes)


def inspection(call: Call) -> Cells:
    result = call.result()
    reading = result.reading or Reading("refused")
    verdict = [("reading", reading.status), *(("check", check) for check in reading.checks)]
    verdict += [
        ("problem", line)
        for problem in result.tables["problems"]
        for (line,) in note_cells([problem])
    ]
    return [*with_header(result.table()), *([None, name, text, None] for name, text in verdict)]


def layout(call: Call) -> Cells:
    return [[line] for line in call.result().tables["layout"]]


def adv_range(call: Call) -> Cells:
    figures = call.result().tables.get(analyses.ADV_RANGE, ())
    rows = [row for row in figures if row["figure"] != "status"]  # It keeps its released size.
    return with_header(rows) if rows else [["No ADV is estimated."]]


def findings(call: Call) -> Cells:
    return text_cells(call.result().tables["findings"])


def bare_orders(call: Call) -> Cells:
    """The orders without their tickets' columns, so that stored formulas keep their width."""
    rows = call.result().table("orders")
    names = [name for name in rows[0] if name not in analyses.TICKET_COLUMNS]
    return with_header([{name: row[name] for name in names} for row in rows])


def main_table(call: Call) -> Cells:
    return with_header(call.result().table())


def estimate_notes(call: Call) -> Cells:
    """The notes on the estimates, and on the correlation if the prices give one."""
    notes = list(call.result().notes)
    try:
        notes += call.result(analyses.estimate_correlation).notes if "prices" in call.cells else []
    except InputError as error:
        notes.append(text_of(error))
    return note_cells(notes)
