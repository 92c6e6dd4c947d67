"""What a report calls each bond: its name, coupon and maturity, in place of its id."""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Self

from liquidity import inputs
from liquidity.inputs import Case
from liquidity.tables import Record

# The reader gives a bond with no id one such as "ACME (row 84)", or with no name, "row 84".
_ROW = re.compile(r" \(row \d+\)")
_MADE_UP_ID = re.compile(rf".*{_ROW.pattern}|row \d+", re.DOTALL)
_CODE = re.compile(r"\b[A-Z0-9]{7,12}\b")  # a SEDOL, CUSIP, ISIN or FIGI


class BondNames:
    """A report of several books, such as a range's, has none: `BondNames({})`."""

    def __init__(self, by_id: Mapping[str, str]) -> None:
        self._by_id = by_id

    @classmethod
    def of(cls, case: Case) -> Self:
        read, by_id = case.positions, {}
        described = zip(read.bonds, read.faces, inputs.bond_descriptions(read), strict=True)
        for bond, face, terms in described:
            name = terms.name or bond.id
            if not terms.name and _MADE_UP_ID.fullmatch(name):
                name = _ROW.sub("", name) if _ROW.search(name) else f"Unnamed, face {face:,.0f}"
            if (name := _with_terms(name, terms.coupon, terms.maturity)) != bond.id:
                by_id[bond.id] = name
        return cls(by_id)

    def __getitem__(self, id: str) -> str:
        return self._by_id.get(id) or _ROW.sub("", id)

    def in_rows(self, rows: Sequence[Record]) -> Sequence[Record]:
        """Put each bond's name in its id's place, and the id last, unless the rows have names."""
        if not (self._by_id and rows and "id" in rows[0]) or "name" in rows[0]:
            return rows
        columns = ["name" if column == "id" else column for column in rows[0]]
        named = [dict(zip(columns, row.values(), strict=True)) for row in rows]
        for row in named:
            row["id"] = id = row["name"]
            row["name"] = id and self[id]
        return named

    def in_sentence(self, text: str) -> str:
        if not self._by_id:
            return _ROW.sub("", text)
        for row in _ROW.findall(text):
            if id := self._ids_by_row.get(row):
                text = text.replace(id, self[id])
        return _CODE.sub(lambda code: self._by_id.get(code[0], code[0]), text)

    @cached_property
    def _ids_by_row(self) -> dict[str, str]:
        return {row: id for id in self._by_id for row in _ROW.findall(id)}


def _with_terms(name: str, coupon: str | None, maturity: str | None) -> str:
    """Each is added unless the name has it already, as "Germany 2% 2028" has both."""
    words = name.split()
    if coupon and "%" not in name:
        words.append(coupon)
    if maturity and maturity[:4] not in words and maturity not in name:
        words.append(maturity)
    return " ".join(words)


def own_id(id: str | None, name: str | None) -> str | None:
    """The id if it adds to the name: None if it was made up from a row, or only repeats it."""
    is_repeated = id and f"{name} ".startswith(f"{' '.join(id.split())} ")
    return None if not id or is_repeated or _MADE_UP_ID.fullmatch(id) else id
