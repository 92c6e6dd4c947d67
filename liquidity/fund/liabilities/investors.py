"""Who owns the fund, and how concentrated they are."""

import re
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from attrs import field, frozen

from liquidity import quantities
from liquidity.arrays import Floats, Indices, Mask
from liquidity.book import group_numbers
from liquidity.errors import InputError, Note, Use, as_notes, list_names, located, phrase
from liquidity.frames import NamedColumns, Tabular, table_of
from liquidity.quantities import check_each, check_name, optional

# ESMA's two groups, each with its types of investor and a pattern for each type's other names.
_TYPES = {
    "retail": {"retail": "individual|household|private( individual| client)?|natural person"},
    "professional": {
        "professional": "",
        "institutional": "institution",
        "bank": "credit institution",
        "insurer": "insurance( company| corporation)?",
        "pension": "pension (fund|plan|scheme)",
        "fund": "funds? of fund|investment fund|collective investment undertaking",
        "corporate": "company|companie|(non.?financial )?corporation",
        "government": "general government|sovereign( wealth)?( fund)?|central bank",
        "charity": "charitie|foundation|endowment",
    },
}
_GROUP_OF = {name: group for group, names in _TYPES.items() for name in names}
_SPELLINGS = {
    name: re.compile(f"({name}|{others or name})( investor| client)?s?")
    for names in _TYPES.values()
    for name, others in names.items()
}
INVESTOR_TYPES = tuple(_GROUP_OF)
ESMA_SCALES = {
    "esma": {"professional": 0.4, "retail": 0.3},
    "esma-shock": {"professional": 0.2, "retail": 0.1},
}
ESMA_DAYS = 5
ESMA_SCALE = Note(
    "ESMA's calibration for money-market funds (ESMA50-43599798-12301, February 2025) takes a "
    "week's outflows of 40% from professional investors and 30% from retail, or 20% and 10% after "
    "a market shock, and has the two largest investors leave. It binds only those funds.",
    code="esma_scale",
)
_ROUNDED = 1e-3  # share of net assets by which a register's rounded shares may be off
_TOP = 5  # Annex IV asks for the share of the five largest.


def type_named(text: object) -> str:
    """Our name for an investor's type, or else the text in lower case. None and NaN are blank."""
    words = "" if text is None or text != text else " ".join(str(text).casefold().split())
    return next((name for name, spelt in _SPELLINGS.items() if spelt.fullmatch(words)), words)


def require_known_type(name: str, own_types: Collection[str]) -> None:
    if not name or name in _GROUP_OF or name in own_types:
        return
    raise InputError(
        f"type is {name!r:.40}, which is no type of investor",
        phrase(
            f"Choose from {', '.join(INVESTOR_TYPES)}; or give it a share of its own in {{}}.",
            Use("redemption_by_type"),
        ),
    )


def _check_name(value: str) -> str:
    return check_name("An investor's name", value)


@frozen
class Investor:
    """One account. Those with the same name are one investor.

    Attributes:
        name: Any text.
        share: Of net assets: 0.05 is 5%.
        value: In place of `share`: what its holding is worth, in currency.
        type: Such as "retail", "professional" or "pension"; or blank.
        notice_days: Business days from its order to dealing. If the fund's is longer, that applies.
    """

    name: str = field(converter=_check_name)
    share: float | None = optional(quantities.INVESTOR_SHARE)
    value: float | None = optional(quantities.INVESTOR_VALUE)
    type: str = field(default="", converter=type_named, kw_only=True)
    notice_days: float | None = optional(quantities.NOTICE_DAYS)

    def __attrs_post_init__(self) -> None:
        if (self.share is None) == (self.value is None):
            fault = "has neither share nor value" if self.share is None else "has share and value"
            raise InputError(f"The investor {self.name} {fault}", "Give one of them.")


@frozen(kw_only=True)
class Concentration(Tabular):
    """How concentrated a fund's investors are. Shares are of net assets.

    Attributes:
        investor_count: Of different names.
        registered_share: What they hold together.
        largest_share, top_five_share: Of the largest, and of the five largest.
        effective_investors: How many of one size would be as concentrated: 1 over the sum of the
            squared shares. Those who are not in the register are taken to be small.
    """

    investor_count: int
    registered_share: float
    largest_share: float
    top_five_share: float
    effective_investors: float


def _check_investors(investors: Iterable[Investor]) -> tuple[Investor, ...]:
    example = 'Investor("Alder Pension", share=0.2)'
    checked = check_each("An investor", investors, Investor, example)
    if not any(each.share or each.value for each in checked):
        raise InputError("The register holds nothing", "Give an investor with a share or a value.")
    return checked


@frozen(repr=False)
class Register(Tabular):
    """A fund's investors. It may list only some, such as the largest."""

    investors: tuple[Investor, ...] = field(converter=_check_investors)
    notes: tuple[str, ...] = field(default=(), converter=as_notes, kw_only=True, eq=False)

    def __attrs_post_init__(self) -> None:
        _require_within_whole(float(self._columns["share"].sum()), "Mend them, or their unit.")

    def concentration(self, net_assets: float) -> Concentration:
        """How concentrated the investors are. `net_assets` turns their values into shares."""
        held = np.sort(np.bincount(self._owners, shares_of(self, net_assets)))[::-1]
        return Concentration(
            investor_count=len(held),
            registered_share=float(held.sum()),
            largest_share=float(held[0]),
            top_five_share=float(held[:_TOP].sum()),
            effective_investors=float(1 / (held @ held)),
        )

    @cached_property
    def _columns(self) -> dict[str, Floats]:
        return {
            name: np.array([getattr(each, name) or 0.0 for each in self.investors])
            for name in ("share", "value", "notice_days")
        }

    @cached_property
    def _owners(self) -> Indices:
        return group_numbers([" ".join(each.name.casefold().split()) for each in self.investors])

    @cached_property
    def _types(self) -> tuple[list[str], Indices]:
        names, places = np.unique([each.type for each in self.investors], return_inverse=True)
        return names.tolist(), places

    _HEADLINES = ("investors",)

    def _table(self) -> NamedColumns:
        return table_of(self.investors)


def _require_within_whole(total: float, remedy: str) -> None:
    if total > 1 + _ROUNDED:
        raise InputError(f"The investors' shares add up to {total:.2%}, which is past 100%", remedy)


def shares_of(register: Register, net_assets: float) -> Floats:
    """Each account's share of net assets. Shares that nearly sum to 1 are scaled to sum to 1."""
    shares = register._columns["share"] + register._columns["value"] / net_assets
    remedy = phrase(
        f"Their values are set against net assets of {net_assets:,.0f}. Give {{}}, or shares.",
        Use("nav"),
    )
    _require_within_whole(total := float(shares.sum()), remedy)
    return shares / total if total > 1 - _ROUNDED else shares


def notices_of(register: Register) -> Floats:
    """Each account's own notice, in business days; 0 if it has none."""
    return register._columns["notice_days"]


def check_outflows(given: Any) -> str | dict[str, float]:
    if isinstance(given, str) and given.strip().casefold() in ESMA_SCALES:
        return given.strip().casefold()
    if not isinstance(given, Mapping):
        remedy = f"Give a share for each type, as retail=10%; or {' or '.join(ESMA_SCALES)}."
        raise InputError(f"redemption_by_type is {given!r:.60}", remedy)
    return {
        type_named(name): quantities.OUTFLOW.check(share, name) for name, share in given.items()
    }


def check_types(register: Register, outflows: Mapping[str, float]) -> None:
    held = register._types[0]
    for name in outflows.keys() - {*held, *INVESTOR_TYPES}:
        known = list_names([each for each in held if each]) or "blank"
        fault = f"redemption_by_type has {name!r:.40}, which is no type of investor"
        raise InputError(f"{fault}. The register's are {known}", "Check its spelling.")
    for place, name in enumerate(held):
        owner = register.investors[int(np.argmax(register._types[1] == place))].name
        with located(f"The investor {owner}"):
            require_known_type(name, outflows)
        if outflows and not {name, _GROUP_OF.get(name)} & outflows.keys():
            raise InputError(
                f"redemption_by_type has no share for {owner}, whose type is {name or 'blank'}",
                "Give each investor a type, and each type a share, which may be 0.",
            )


def outflows_of(register: Register, outflows: Mapping[str, float]) -> Floats:
    """The share of its holding that each account redeems. A type's own wins over its group's."""
    names, places = register._types
    found = [outflows.get(name, outflows.get(_GROUP_OF.get(name, ""), 0.0)) for name in names]
    return np.array(found)[places]


def retail_accounts(register: Register) -> Mask:
    """Which accounts are retail.

    A user's own type counts if it has the word, as "retail platform" does.
    """
    names, places = register._types
    return np.array(["retail" in name.split() for name in names])[places]


def untyped_accounts(register: Register) -> Mask:
    names, places = register._types
    return np.array([not name for name in names])[places]


def largest_of(register: Register, shares: Floats, count: int) -> tuple[Indices, Note]:
    """The accounts of the `count` largest investors, and a note that names those investors."""
    owners = register._owners
    held = np.bincount(owners, shares)
    if count > len(held):
        raise InputError(
            f"largest_investors is {count:,}, but the register has only {len(held):,}",
            "Give no more than that.",
        )
    largest = np.argsort(-held, kind="stable")[:count]
    firsts = np.unique(owners, return_index=True)[1]
    names = [f"{register.investors[firsts[each]].name} ({held[each]:.2%})" for each in largest]
    return np.flatnonzero(np.isin(owners, largest)), Note(
        f"These leave: {list_names(names)}.", code="largest_investors_leave"
    )
