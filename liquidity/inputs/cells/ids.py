"""Which bond a row is about, and which rows of two tables are about the same one."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from attrs import frozen

from liquidity.inputs.cells.grid import Row, is_error, is_missing
from liquidity.inputs.cells.table import Table

_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}\d", re.ASCII)
_CUSIP = re.compile(r"[A-Z0-9*@#]{8}\d", re.ASCII)
_CUSIP_VALUES = {c: n for n, c in enumerate("0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ*@#")}
_AS_DIGITS = str.maketrans({character: str(value) for character, value in _CUSIP_VALUES.items()})
_DAMAGED = re.compile(r"\d([.,]\d+)?E\+\d+", re.IGNORECASE)  # an id that Excel turned into a number
_PLACEHOLDER = re.compile(r"0{6,}|9{9,}|X{6,}|N/?A\w*", re.IGNORECASE)
_TERMINAL_AFFIX = re.compile(r"^/(ISIN|CUSIP)/|(@\w+)? +(CORP|GOVT|MUNI|MTGE|ISIN|CUSIP)$")


def is_isin(text: str) -> bool:
    if not _ISIN.fullmatch(text):
        return False
    return _check_sum(list(map(int, text.translate(_AS_DIGITS)))) == 0


def is_cusip(text: str) -> bool:
    return bool(_CUSIP.fullmatch(text)) and _check_sum([_CUSIP_VALUES[c] for c in text]) == 0


def is_code(text: str) -> bool:
    """Whether the text is an ISIN or CUSIP with a valid check digit, even with "Corp" after it."""
    bare = _TERMINAL_AFFIX.sub("", text.upper()) if 9 <= len(text) <= 40 else ""
    return is_isin(bare) or is_cusip(bare)


def _check_sum(values: Sequence[int]) -> int:
    """The Luhn check sum: double every second value from the right, then add all the digits."""
    counted = [*values[::-2], *(2 * value for value in values[-2::-2])]
    return sum([value // 10 + value % 10 for value in counted]) % 10


@lru_cache(maxsize=50_000)
def key_of(text: str) -> str:
    """Normalise an id for comparison. A US or Canadian ISIN becomes its CUSIP."""
    return _code_in(text) or " ".join(unicodedata.normalize("NFC", text).casefold().split())


def _code_in(text: str) -> str:
    """The ISIN or CUSIP that the text spells, if any."""
    code = _TERMINAL_AFFIX.sub("", text.upper()) if 6 <= len(text) <= 40 else ""
    if _ISIN.fullmatch(code):
        return code[2:11] if code[:2] in ("US", "CA") else code
    if code.isdigit() and is_cusip(code.zfill(9)):
        return code.zfill(9)  # Excel drops leading zeros.
    return code if _CUSIP.fullmatch(code) and (code != text.upper() or is_cusip(code)) else ""


@frozen
class Label:
    """The id, name and codes by which one row identifies its bond."""

    id: str  # "" if the row has none that can be used
    name: str = ""
    codes: tuple[str, ...] = ()  # the keys of its ISIN, CUSIP, SEDOL and FIGI
    damaged: str = ""  # an id that Excel turned into a number, such as 1.23E+08

    @property
    def key(self) -> str:
        """The best code or id. Rows with the same key are lots of one bond."""
        return self.codes[0] if self.codes else _code_in(self.id) or self.id

    @property
    def shown(self) -> str:
        """The best text by which to name the bond in a message."""
        return self.id or self.name or self.damaged


def label_of(table: Table, row: Row) -> Label:
    """Read a row's id, name and codes, and skip placeholders and ids that Excel damaged."""
    usable, damaged = {}, ""
    for meaning in ("id", "isin", "cusip", "sedol", "figi"):
        if meaning not in table.columns:
            continue
        text = _unquoted(table.text(row, meaning))
        if _DAMAGED.fullmatch(text):
            damaged = text
        elif not (is_missing(text) or (meaning != "id" and _is_no_code(text))):
            usable[meaning] = text
    if "cusip" in usable and len(usable["cusip"]) < 9:
        usable["cusip"] = _code_in(usable["cusip"]) or usable["cusip"]
    codes = [text for meaning, text in usable.items() if meaning != "id"]
    if codes and is_code(usable.get("id", "")):
        codes.insert("isin" in usable, usable["id"])
    # Only a column headed just "id" is preferred to an ISIN.
    is_own = "id" in usable and (table.columns["id"].rank == 0 or not codes)
    name = table.text(row, "name")
    chosen = usable["id"] if is_own else codes[0] if codes else name if is_code(name) else ""
    keys = tuple(dict.fromkeys(map(key_of, codes)))
    return Label(chosen, "" if is_missing(name) else name, keys, damaged)


def _unquoted(text: str) -> str:
    """Strip the quotes that some exports put around a CUSIP, to keep it text in Excel."""
    return text.strip("'") if text[:1] == "'" and is_code(text.strip("'")) else text


def _is_no_code(text: str) -> bool:
    return is_error(text) or " " in key_of(text) or _PLACEHOLDER.fullmatch(text) is not None


class Finder:
    """Looks up a bond in a list of labels: by code first, then by id, then by name."""

    def __init__(self, labels: Sequence[Label]) -> None:
        self._labels = labels
        self._by_key: dict[str, list[int]] = defaultdict(list)
        self._by_name: dict[str, list[int]] = defaultdict(list)
        for place, label in enumerate(labels):
            for key in {*label.codes, key_of(label.id or label.name)} - {""}:
                self._by_key[key].append(place)
            self._by_name[label.name].append(place)

    def places(self, label: Label) -> list[int]:
        """The indexes of the labels that name the same bond as this one."""
        for code in label.codes:
            if code in self._by_key:
                return self._by_key[code]
        # Two different ISINs are two bonds, whatever else their rows share.
        for key in filter(None, (key_of(label.id), key_of(label.name))):
            found = self._by_key.get(key, [])
            if found := [p for p in found if not (label.codes and self._labels[p].codes)]:
                return [p for p in found if self._labels[p].id == label.id] or found
        is_only_named = label.name and label.id == label.name
        return self._by_name.get(label.name, []) if is_only_named else []
