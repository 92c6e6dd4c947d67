"""Find the rows that are pools, loans and derivatives, by their stated class or their names."""

from functools import lru_cache

from liquidity.book import MARKET_CLASSES, MARKET_KINDS, MarketClass
from liquidity.errors import InputError, Note, Problems, count_of, list_names
from liquidity.inputs.cells import Rules, word_file
from liquidity.inputs.readers.holdings import classes as kinds
from liquidity.inputs.readers.holdings.layout import BY_NAME, KIND_OF_CLASS
from liquidity.inputs.readers.holdings.lines import WORTHLESS, Ledger, Line
from liquidity.inputs.readers.terms.columns import TermsColumns
from liquidity.inputs.readers.terms.futures import is_a_future
from liquidity.inputs.readers.terms.market_classes import is_agency_pool, names_a_class
from liquidity.inputs.readers.terms.names import name_of, shape_of
from liquidity.quantities import plain

_CLASSES: dict[str, MarketClass] = {plain(name): name for name in MARKET_CLASSES}
_CLASSES["securitized"] = "securitised"
_NEED_A_MODEL = (kinds.POOL, kinds.DERIVATIVE, kinds.MONEY_MARKET, kinds.LOAN)
_OWED = (kinds.COLLATERAL, kinds.PLEDGED, "borrowing")
_WORDS = word_file("rows")
_BY_LABEL, _BY_NAME = Rules[str](_WORDS, "by_label"), Rules[str](_WORDS, "by_name")
_CORPORATE_CLASS, _SURELY_A_LOAN = _WORDS.words("of_a_company"), _WORDS.words("surely_loans")
_CONVERTIBLE, _NOT_CONVERTIBLE = _WORDS.words("convertibles"), _WORDS.words("not_convertibles")
_KINDS = {plain(name): name for name in MARKET_KINDS}


def class_named(text: str) -> MarketClass | None:
    return _CLASSES.get(plain(text))


def with_stated_classes(ledger: Ledger, terms: TermsColumns) -> Ledger:
    """Apply the columns market_class and market_kind, which override the file's other words."""
    problems = Problems()

    def classed(line: Line) -> Line:
        own, other = terms.text(line.row, "market_class"), ledger.text(line, "asset_class")
        # Under any other heading, trust only a name with an underscore, such as rate_swap.
        stated = class_named(own or other) if own or "_" in other else None
        if own and not stated:
            remedy = f"Leave it blank, or choose from {', '.join(MARKET_CLASSES)}."
            where = ledger.table.grid.where(line.row, line.label.shown)
            problems.add(f"market_class is {own!r:.40}", remedy, where)
        if not stated or line.kind in _OWED:
            return line
        kind = KIND_OF_CLASS[stated]
        if not line.kind_by_label and (line.market_class or kind != line.kind):
            return line  # A saved layout has classed it otherwise.
        return line.but(
            kind=kind, kind_by_label=BY_NAME, market_class=stated, is_of_stated_class=True
        )

    def with_kind(line: Line) -> Line:
        """Apply the row's market_kind, unless a saved layout has already given one."""
        own = terms.text(line.row, "market_kind")
        if not own or class_named(own) or line.market_kind or line.kind in _OWED:
            return line
        if plain(own) == kinds.CONVERTIBLE:
            value = line.signed_value or None
            return line.but(kind=kinds.CONVERTIBLE, value=value, market_class=None)
        if not (kind := _KINDS.get(plain(own))):
            remedy = f"Leave it blank, or choose from {', '.join(MARKET_KINDS)}."
            where = ledger.table.grid.where(line.row, line.label.shown)
            problems.add(f"market_kind is {own!r:.40}", remedy, where)
            return line
        # Ignore a kind that is left over from before the user changed the class.
        if line.market_class:
            return line.but(market_kind=kind if line.market_class in MARKET_KINDS[kind] else "")
        if not line.kind_by_label:
            return line
        return line.as_class_or_kind(kind).but(kind=KIND_OF_CLASS[kind], is_of_stated_class=True)

    lines = [with_kind(classed(line)) if line.is_holding else line for line in ledger.lines]
    problems.raise_if_any()
    return ledger.with_lines(lines)


def with_named_kinds(ledger: Ledger) -> Ledger:
    """Find pools, loans, futures and convertibles among supposed bonds, by their names.

    Many exports have no classes, and a pool that is taken for a bond gets three times its duration.
    """
    convertibles: list[str] = []

    def named(line: Line) -> Line:
        if line.kind not in (kinds.BOND, WORTHLESS) or line.market_class or line.market_kind:
            return line
        asset_class = ledger.table.text(line.row, "asset_class")
        labels = labels_of(ledger, line)
        if line.kind == kinds.BOND and _is_convertible(shape_of(name_of(line)), labels):
            convertibles.append(line.label.shown)
            value = line.signed_value or None  # at face times price, if the file gives no value
            return line.but(kind=kinds.CONVERTIBLE, value=value, is_of_unknown_class=False)
        kind = _kind_by_name(line, asset_class, labels)
        if kind == kinds.DERIVATIVE or (kind and line.kind == kinds.BOND):
            remark = f"The kind is taken to be {kind}, going by the name or sector"
            note = Note(remark, code="asset_class_inferred")
            return line.but(note, kind=kind, is_of_unknown_class=False)
        is_known = line.is_of_unknown_class and names_a_class(asset_class)
        return line.but(is_of_unknown_class=False) if is_known else line

    lines = list(map(named, ledger.lines))
    remark = (
        f"Convertibles move with shares, so are unmodelled: {list_names(convertibles)} "
        f"({count_of(len(convertibles), 'row')}). To take one for a plain bond, give it a "
        "market_class."
    )
    notes = [Note.warning(remark, code="convertibles_unmodelled")] if convertibles else []
    return ledger.with_lines(lines, *notes)


@lru_cache(maxsize=50_000)
def _is_convertible(shape: str, labels: str) -> bool:
    texts = (shape, *labels.split(" | "))
    is_said = any(_CONVERTIBLE.search(text) and not _NOT_CONVERTIBLE.search(text) for text in texts)
    return is_said and not (_NOT_CONVERTIBLE.search(shape) or is_agency_pool(shape, ""))


def _kind_by_name(line: Line, asset_class: str, labels: str) -> str:
    name = name_of(line)
    if is_a_future(name):
        return kinds.DERIVATIVE
    shape = shape_of(name)
    is_guaranteed = is_agency_pool(shape, line.label.key)
    return _kind_of(shape, asset_class, labels, is_guaranteed)


@lru_cache(maxsize=50_000)
def _kind_of(shape: str, asset_class: str, labels: str, is_guaranteed: bool) -> str:
    if _CORPORATE_CLASS.search(asset_class):
        return kinds.LOAN if _SURELY_A_LOAN.search(shape) else ""
    if is_guaranteed:
        return kinds.POOL
    return _BY_LABEL.first(labels) or _BY_NAME.first(shape, shape.replace("_", " ")) or ""


def labels_of(ledger: Ledger, line: Line) -> str:
    """All the text that classifies a row, except its name, joined by " | "."""
    cells = (line.row.text(column.place) for column in ledger.label_columns)
    return " | ".join([*cells, line.section]).replace("_", " ")


def require_only_bonds(ledger: Ledger) -> None:
    """Refuse pools and the like on our own sheet without terms: it has no values for them."""
    for line in (line for line in ledger.holdings if line.kind in _NEED_A_MODEL):
        raise InputError(
            f"this {line.kind} is a position only with a market from terms",
            "Set from_terms to yes, or make a new workbook from the source's file.",
            ledger.table.grid.where(line.row, line.label.shown),
        )
