"""Match the same bond across several books, by its codes and terms and never by its row."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal

import numpy as np
from attrs import frozen

from liquidity.arrays import Indices
from liquidity.book import BondTerms
from liquidity.fund import UNMATCHED
from liquidity.inputs.cells import is_code, key_of, sole_date
from liquidity.inputs.readers.holdings.complete import Positions
from liquidity.inputs.readers.holdings.lines import TERMS_IN_NAME, Ledger, Line
from liquidity.inputs.readers.terms.dates import dates_in_any_language
from liquidity.inputs.readers.terms.futures import FUTURES


@frozen
class BondKey:
    """What identifies a bond. Each part is blank if the file does not give it."""

    codes: tuple[str, ...]  # its ISIN, CUSIP, SEDOL and FIGI, normalised
    own_id: str  # the file's own id for it
    description: str  # its name, coupon and maturity, normalised
    shown: str  # the name to show to a user


def bond_keys(positions: Positions) -> list[BondKey]:
    held, ledger = list(positions.holdings.held.values()), positions.holdings.ledger
    lines = [holding.line for holding in held]
    terms = positions.from_terms.read.terms if positions.from_terms else [None] * len(held)
    ids = [line.label.id for line in lines]
    # Ids that merely number the rows do not identify bonds.
    is_count = ids == [str(n + 1) for n in range(len(ids))] and all(n.label.name for n in lines)
    keys = []
    for line, own, bond in zip(lines, terms, positions.bonds, strict=True):
        label, (coupon, maturity) = line.label, _coupon_and_maturity(ledger, line, own)
        name, own_id = " ".join(label.name.split()), "" if is_count else key_of(label.id)
        codes = (*label.codes, *([own_id] if is_code(label.id) else []))
        described = " ".join(filter(None, [name, coupon, maturity]))
        shown = name if TERMS_IN_NAME.search(name) else described
        compared = name and key_of(f"{name} {_rounded(coupon)} {maturity}")
        keys.append(BondKey(codes, own_id, compared, shown if name else bond.id))
    return keys


def distinct_names(positions: Positions, keys: Sequence[BondKey]) -> list[str]:
    """Each position's name for a reader. One that is shared gains its code, or else a number."""
    counts, seen, names = Counter(key.shown for key in keys), Counter[str](), []
    for key, bond in zip(keys, positions.bonds, strict=True):
        seen[key.shown] += 1
        which = bond.id if is_code(bond.id) else f"{seen[key.shown]} of {counts[key.shown]}"
        names.append(f"{key.shown} ({which})" if counts[key.shown] > 1 else key.shown)
    return names


@frozen
class BondDescription:
    """A bond as a ticket shows it. What is not known is None."""

    name: str | None
    coupon: str | None
    maturity: str | None
    market_class: str | None


def bond_descriptions(positions: Positions) -> list[BondDescription]:
    ledger, modelled = positions.holdings.ledger, positions.from_terms
    found = []
    for place, holding in enumerate(positions.holdings.held.values()):
        terms = modelled.read.terms[place] if modelled else None
        texts = (holding.line.label.name, *_coupon_and_maturity(ledger, holding.line, terms))
        own_class = str(modelled.model.classes[place]) if modelled else ""
        found.append(BondDescription(*(text or None for text in (*texts, own_class))))
    return found


def _rounded(coupon: str) -> str:
    """A coupon to two decimals, since some publishers give 1.875% as 1.88%."""
    if not re.fullmatch(r"\d{1,3}(\.\d+)?%?", coupon):
        return coupon
    return str(Decimal(coupon.rstrip("%")).quantize(Decimal("0.01"), ROUND_HALF_UP))


def _coupon_and_maturity(ledger: Ledger, line: Line, terms: BondTerms | None) -> tuple[str, str]:
    if terms is None:
        maturity = ledger.text(line, "maturity")
        return ledger.text(line, "coupon"), str(
            sole_date(dates_in_any_language(maturity)) or maturity
        )
    # Omit a floater's coupon and a future's maturity, which change from one date to the next.
    is_fixed = terms.coupon and not terms.is_floating and terms.market_class != "loan"
    coupon = f"{round(100 * (terms.coupon or 0), 3):g}%" if is_fixed else ""
    return coupon, str(terms.maturity or "") if terms.market_class not in FUTURES else ""


def bond_numbers(books: Sequence[Sequence[BondKey]]) -> list[Indices]:
    """Number the positions of each book, so that one bond has the same number in all of them."""
    known: list[BondKey] = []
    places: dict[tuple[str, str], list[int]] = defaultdict(list)

    def number_of(key: BondKey) -> int:
        by_codes = (number for code in key.codes for number in places["code", code])
        # Different codes mean different bonds, whatever else matches. So do different ids.
        by_id = (n for n in places["id", key.own_id] if not (key.codes and known[n].codes))
        alike = places["description", key.description]
        by_description = [n for n in alike if not (key.own_id and known[n].own_id)]
        for number in (*by_codes, *by_id, *(by_description if not by_description[1:] else ())):
            return number
        known.append(key)
        names = [("id", key.own_id), ("description", key.description)]
        for kind, text in (*(("code", code) for code in key.codes), *names):
            places[kind, text] += [len(known) - 1] if text else []
        return len(known) - 1

    return [np.array([number_of(key) for key in book], dtype=np.intp) for book in books]


def matching_rows(old: Positions, new: Positions) -> Indices:
    """For each old position, its row among the new. Lots with no ids are paired by size."""
    old_numbers, new_numbers = bond_numbers([bond_keys(old), bond_keys(new)])
    waiting: dict[int, list[int]] = defaultdict(list)
    for row in reversed(_largest_first(new)):
        waiting[int(new_numbers[row])].append(row)
    rows = np.full(len(old_numbers), UNMATCHED, dtype=np.intp)
    for row in _largest_first(old):
        if lots := waiting[int(old_numbers[row])]:
            rows[row] = lots.pop()
    return rows


def _largest_first(positions: Positions) -> list[int]:
    faces, bonds = positions.faces, positions.bonds
    return sorted(range(len(faces)), key=lambda row: (-faces[row], bonds[row].price))
