"""The Start sheet: the answer, and a link to each other sheet."""

from collections.abc import Collection, Sequence

from excel.workbook.audiences import Task
from excel.workbook.live import Formula
from excel.workbook.panels import write_answer
from liquidity.reports import NAVY, Sheet


def write_start(
    sheet: Sheet, first_step: str, answer: Formula, tasks: Sequence[Task], visible: Collection[str]
) -> None:
    book, worksheet = sheet.book, sheet.worksheet
    sheet.title("Start here", first_step)
    worksheet.set_column(0, 0, 18)
    worksheet.set_column(1, 1, 110)
    write_answer(sheet, 2, 1, answer)
    link, row = book.format(font_color="#0563C1", underline=1, indent=1), 3
    for number, task in enumerate(tasks, start=1):
        sheet.put(row, 0, f"{number}. {task.title}", book.format("heading", font_color=NAVY))
        worksheet.set_row(row, 24)
        for name in (name for name in task.sheets if name in visible):
            row += 1
            worksheet.write_url(row, 0, f"internal:'{name}'!A1", link, name)
            sheet.say(row, 1, task.sheets[name])
        row += 1
    worksheet.fit_to_pages(1, 1)
