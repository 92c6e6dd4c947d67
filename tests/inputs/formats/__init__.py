"""One workbook in every format. LibreOffice saved the files here; it cannot save the others."""

import io
import zipfile
from pathlib import Path
from struct import pack

NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
HEADER = ["Rating", "id", "face", "adv", "volatility", "Bid-ask (%)", "Maturity", "Check"]


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as package:
        for name, part in parts.items():
            package.writestr(name, part)
    return content.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        return {name: package.read(name) for name in package.namelist()}


def spreadsheetml(body):
    return f'<Workbook xmlns="{NAMESPACE}" xmlns:ss="{NAMESPACE}">{body}</Workbook>'


def _xml():
    def cell(value, more="", kind=None):
        kind = kind or ("String" if isinstance(value, str) else "Number")
        return f'<Cell {more}><Data ss:Type="{kind}">{value}</Data></Cell>'

    def day(text):
        return cell(f"{text}T00:00:00.000", kind="DateTime")

    codes = {"p": "Percent", "m": "#,##0.0,,", "e": "Euro Currency"}
    style = '<Style ss:ID="{}"><NumberFormat ss:Format="{}"/></Style>'
    down = 'ss:MergeDown="1"'
    body = f"""<Styles>{"".join(style.format(*pair) for pair in codes.items())}</Styles>
    <Worksheet ss:Name="Bonds"><Table><Column ss:Index="6" ss:StyleID="p"/>
    <Row>{"".join(map(cell, HEADER))}</Row>
    <Row>{cell("BB", down)}{cell("Elm & Fir")}{cell(5e6, 'ss:StyleID="m"')}{cell(2e6, down)}
    {cell(0.07)}{cell(0.005)}{day("2031-05-01")}{cell("#DIV/0!", kind="Error")}</Row>
    <Row>{cell("Soci&eacute;té", 'ss:Index="2"')}{cell(-3e6, 'ss:StyleID="e"')}
    {cell(0.1, 'ss:Index="5"')}{cell(0.0025)}{day("2032-06-02")}{cell(1, kind="Boolean")}</Row>
    <Row ss:Hidden="1">{"".join(map(cell, ["A", "007", 2e6, 1e6, 0.05, 0.001]))}
    {day("2033-07-03")}{cell("a&#10;b")}</Row></Table></Worksheet>
    <Worksheet ss:Name="Old"><Table><Row>{cell("id")}{cell("face")}</Row>
    <Row>{cell("Oak")}{cell(1)}</Row></Table>
    <WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions></Worksheet>"""
    return f'\ufeff\ufeff<?xml version="1.0"?>\n{spreadsheetml(body)}'.encode()


def _record(kind, data=b""):
    def count(n):
        return bytes([n] if n < 128 else [n & 127 | 128, n >> 7])

    return count(kind) + count(len(data)) + data


def _text(text):
    return pack("<I", len(text)) + text.encode("utf-16-le")


def _binary_sheet(rows, hidden=None, merges=()):
    part = _record(129) + _record(148, pack("<4I", 0, len(rows) - 1, 0, 7)) + _record(145)
    for row, cells in enumerate(rows):
        part += _record(0, pack("<IIHBBBI", row, 0, 300, 0, 0x10 * (row == hidden), 0, 0))
        for column, cell in enumerate(cells):
            value, style = cell if isinstance(cell, tuple) else (cell, 0)
            start = pack("<II", column, style)
            if value == "BB":
                part += _record(7, start + pack("<I", 0))
            elif value == "#DIV/0!":
                part += _record(3, start + b"\7")
            elif isinstance(value, str):
                part += _record(6, start + _text(value))
            elif value is True:
                part += _record(4, start + b"\1")
            elif isinstance(value, int):
                part += _record(2, start + pack("<i", value << 2 | 2))
            elif value == 0.07:
                part += _record(2, start + pack("<d", 7)[4:].replace(b"\0", b"\1", 1))
            elif value is not None:
                part += _record(5, start + pack("<d", value))
    merged = b"".join(_record(176, pack("<4I", *merge)) for merge in merges)
    start = _record(177, pack("<I", len(merges)))
    return part + _record(146) + start + merged + _record(178) + _record(130)


def _xlsb():
    rows = [
        HEADER,
        ["BB", "Elm & Fir", (5e6, 3), 2_000_000, 0.07, (0.005, 1), (47969, 2), "#DIV/0!"],
        [None, "Société", (-3_000_000, 4), None, 0.1, (0.0025, 1), (48367, 2), True],
        ["A", "007", 2e6, 1e6, 0.05, (0.001, 1), (48763, 2), "a\nb"],
    ]
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

    def links(**targets):
        return '<Relationships xmlns="{}">{}</Relationships>'.format(
            "http://schemas.openxmlformats.org/package/2006/relationships",
            "".join(
                f'<Relationship Id="{name}" Type="{kinds}/{kind}" Target="{target}"/>'
                for name, (kind, target) in targets.items()
            ),
        )

    def styles(start, *codes):
        each = (_record(47, pack("<HH12x", 0, code)) for code in codes)
        return _record(start, pack("<I", len(codes))) + b"".join(each) + _record(start + 1)

    sheets = b"".join(
        _record(156, pack("<II", n, n + 1) + _text(f"s{n}") + _text(title))
        for n, title in enumerate(["Bonds", "Old"])
    )
    formats = _record(615, pack("<I", 2)) + _record(44, pack("<H", 164) + _text("#,##0.0,,"))
    formats += _record(44, pack("<H", 165) + _text("[$€-407]#,##0")) + _record(616)
    formats += styles(626, 0) + styles(617, 0, 10, 14, 164, 165)
    shared = _record(159, pack("<II", 1, 1)) + _record(19, b"\0" + _text("BB")) + _record(160)
    parts = {
        "[Content_Types].xml": (
            '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"><Default '
            'Extension="bin" ContentType="application/vnd.ms-excel.sheet.binary.macroEnabled.main"'
            "/></Types>"
        ),
        "_rels/.rels": links(book=("officeDocument", "xl/workbook.bin")),
        "xl/_rels/workbook.bin.rels": links(
            s0=("worksheet", "worksheets/sheet1.bin"),
            s1=("worksheet", "worksheets/sheet2.bin"),
            looks=("styles", "styles.bin"),
            text=("sharedStrings", "sharedStrings.bin"),
        ),
        "xl/workbook.bin": _record(131) + _record(143) + sheets + _record(144) + _record(132),
        "xl/styles.bin": _record(278) + formats + _record(279),
        "xl/sharedStrings.bin": shared,
        "xl/worksheets/sheet1.bin": _binary_sheet(rows, 3, [(1, 2, 0, 0), (1, 2, 3, 3)]),
        "xl/worksheets/sheet2.bin": _binary_sheet([["id", "face"], ["Oak", 1]]),
    }
    return zipped(parts)


SAMPLES = {
    **{k: Path(__file__).with_name(f"sample.{k}").read_bytes() for k in ("xlsx", "xls", "ods")},
    "xlsb": _xlsb(),
    "xml": _xml(),
}
PAGE = b"""<!DOCTYPE html><html><head><title>x</title><style>td {}</style></head><body>
<h1>Elm Fund</h1><table><tr><th>Rating<th>id<th>Face<br>Value
<tr><td rowspan=2>BB</td><td>Elm &amp; Fir</td><td>5,000,000</td></tr>
<tr style="display: none"><td><b>Oak</b>&nbsp;2031</td><td>1</td></tr>
<tr><td colspan="2">Total</td><td>5,000,001</td></tr></table></body></html>"""
