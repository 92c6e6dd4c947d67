"""The report of a sale."""

from liquidity.inputs import REPORT_TITLE
from liquidity.reports import charts
from liquidity.reports.content import sale_charts
from liquidity.reports.general import Run, write_listing, write_notes, write_totals
from liquidity.reports.input_sheets import write_inputs_as_used
from liquidity.reports.orders import write_blotter
from liquidity.reports.provenance import ABOUT_SALES
from liquidity.tables import BY_POSITION, with_header


def sale_report(run: Run) -> bytes:
    case, sale = run.case, run.result
    book = run.workbook(REPORT_TITLE)
    summary, fairness = book.sheet("Summary"), book.sheet("Fairness")
    fairness.title("Fairness", "What the investors who stay are left with.")
    fairness.worksheet.set_column(0, 4, 22)
    fairness.table(4, 0, with_header(sale.table("fairness")))
    fairness.table(10, 0, with_header(sale.table("profile")))
    write_blotter(book, sale)
    for name, remark, table in (
        ("Sale", "The face for each trading day, before rounding.", "positions"),
        ("Weights", "Each position's sale, its cost, and its weight.", BY_POSITION),
        ("Curve", "The cheapest sale within each limit on tracking error, in any size.", "curve"),
    ):
        write_listing(book, name, remark, sale.table(table))
    notes = [*sale.notes, *write_inputs_as_used(book, case, False, as_used=sale.settings)]
    write_notes(book.sheet("Notes"), notes, run, ABOUT_SALES)

    drawn = charts.ChartSheet(book).draw(sale_charts(sale))
    remark = f"The cheapest way to raise {sale.totals['amount']:,.0f}, in the book's currency."
    write_totals(summary, run, "The cheapest sale", remark, sale.totals, notes, drawn)
    return book.finish()
