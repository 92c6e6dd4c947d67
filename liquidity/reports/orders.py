"""A schedule's or a sale's orders, as reports total them and print them."""

from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter

from liquidity.reports.general import write_listing
from liquidity.reports.workbook import WorkbookWriter
from liquidity.tables import Record, Result

# In characters, so that the printed columns fit across one page in type of 8 points.
_PRINTED_WIDTHS = {
    **{"date": 12, "id": 16, "side": 8, "face": 15, "expected_cost": 12, "local_face": 15},
    **{"contracts": 11, "name": 34, "coupon": 10, "maturity": 12},
    **{"arrival_price": 11, "expected_price": 11},
}
_HEADER_ROW, _HEADER_POINTS = 4, 62


def order_totals(orders: Sequence[Record]) -> list[Record]:
    """One row for each date and side. Faces that are bought and sold are never netted."""
    key = itemgetter("date", "side")
    return [
        {"date": day, "side": side, "order_count": len(own)}
        | {name: float(sum(order[name] for order in own)) for name in ("face", "expected_cost")}
        for (day, side), group in groupby(sorted(orders, key=key), key)
        for own in [list(group)]
    ]


def write_blotter(book: WorkbookWriter, result: Result) -> None:
    """The columns that only a later fit needs are on the sheet, but are not printed."""
    orders, sheet = result.table("orders"), book.sheet("Blotter")
    sheet.title("Blotter", "Orders in whole lots. An expected cost is the direct cost.")
    sheet.listing(_HEADER_ROW, orders)
    widths = dict(_PRINTED_WIDTHS)
    if not any(order["name"] for order in orders):
        widths["id"], widths["name"] = widths["name"], widths["id"]
    printed = [widths[name] for name in orders[0] if name in widths]
    sheet.worksheet.set_row(_HEADER_ROW, _HEADER_POINTS)
    sheet.worksheet.print_first_columns(printed, last_row=_HEADER_ROW + len(orders))
    if totals := order_totals(result.tables["orders"]):
        write_listing(book, "Orders by day", "The Blotter's totals.", totals)
