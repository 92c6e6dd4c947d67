"""`MarketModel`: a book's prices, risk and liquidity, estimated from its bonds' terms."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import cached_property
from itertools import compress
from typing import Any, Literal, Self

import numpy as np
from attrs import evolve, field, frozen
from numpy.typing import ArrayLike, NDArray

from liquidity.arrays import Floats, Indices, Mask
from liquidity.book import (
    DEFAULT_DAYS_PER_YEAR,
    DERIVATIVES,
    Bond,
    BondTerms,
    Portfolio,
    Quote,
    check_date,
    group_numbers,
    one_per_bond,
    unit_values,
)
from liquidity.errors import InputError, Note, count_of
from liquidity.frames import NamedColumns, Tabular, named_columns
from liquidity.market.terms.bid_ask import bid_asks
from liquidity.market.terms.columns import TermsArrays, first_known
from liquidity.market.terms.conventions import settlement_days
from liquidity.market.terms.derivation import Derivation
from liquidity.market.terms.episodes import EPISODES, Episode
from liquidity.market.terms.factors import FactorModel, FactorRisk, RiskModel
from liquidity.market.terms.parameters import parameter_values
from liquidity.market.terms.replay import Replay, spread_ramp
from liquidity.market.terms.volumes import Volumes
from liquidity.pricing import Curve, Pricing
from liquidity.quantities import FACE, SHARE_OF_ISSUE, Quantity, check_each, check_type

_OF_MARKET = ("adv", "volatility", "bid_ask")
_MOVE = Quantity("A move", "Give it as a share: 0.01 is 100 bp.", above=-5, below=5)
_MAPPING: type[Any] = Mapping


def _check_factors(value: RiskModel) -> RiskModel:
    if isinstance(value, type) or not isinstance(value, RiskModel):
        remedy = "Give FactorModel(), or an object of your own with a method risk(market)."
        raise InputError(f"factors is {value!r:.60}", remedy)
    return value


@frozen(eq=False, kw_only=True, repr=False)
class MarketModel(Tabular):
    """Make one with `MarketModel.of`. Arrays have an entry for each position.

    Attributes:
        terms, quotes, as_of: As they were given.
        currency: The book's.
        parameters: Every one, by name.
        factors: The risk model.
        classes: Each position's class, which its price or its rating may have changed.
        curves: Those that spreads were measured over, by currency.
        pricing: Prices, yields, spreads and durations.
        episode: The crisis that is being replayed, if any.
    """

    terms: tuple[BondTerms, ...]
    quotes: tuple[Quote, ...]
    as_of: date
    currency: str
    parameters: Mapping[str, float]
    factors: RiskModel = field(converter=_check_factors)
    classes: NDArray[np.str_]
    curves: Mapping[str, Curve]
    pricing: Pricing
    episode: Episode | None = None
    _fixed: "_StaticData"

    @classmethod
    def of(
        cls,
        terms: Iterable[BondTerms],
        quotes: Iterable[Quote],
        as_of: date,
        *,
        currency: str = "USD",
        curves: Iterable[Curve] = (),
        parameters: Mapping[str, float] | None = None,
        factors: RiskModel | None = None,
        faces: ArrayLike | None = None,
    ) -> Self:
        """Build the model. `parameters` replace ours by name, and `factors` the FactorModel.

        `faces` are the amounts held. They weigh the bonds of a curve, and tell municipal blocks.
        """
        terms = check_each("A term", terms, BondTerms, "BondTerms(id, ...)")
        if not terms:
            raise InputError("There are no terms", "Give those of one bond or more.")
        listed = one_per_bond("quotes", quotes, [each.id for each in terms])
        quotes = check_each("A quote", listed, Quote, "Quote(price=98.5)")
        curves = check_each("A curve", curves, Curve, "Curve({2: 0.035, 10: 0.04})")
        currency = check_type("currency", currency, str, '"USD"').strip().upper()
        values = parameter_values({} if parameters is None else parameters)
        as_of = check_date(as_of)
        sizes = np.full(len(terms), np.nan) if faces is None else _sizes(faces, terms)
        book = TermsArrays(terms, quotes, as_of, currency, sizes)
        derived = Derivation(book, curves, values)
        return cls(
            terms=terms,
            quotes=quotes,
            as_of=as_of,
            currency=currency,
            parameters=values,
            factors=FactorModel._among(values) if factors is None else factors,
            classes=derived.classes,
            curves=derived.curves,
            pricing=derived.pricing,
            fixed=_StaticData(book, derived),
        )

    @cached_property
    def risk(self) -> FactorRisk:
        """Each position's volatility and exposures, and their correlation."""
        found = check_type("A model's risk", self.factors.risk(self), FactorRisk, "a FactorRisk")
        if len(found.own) != len(self.terms):
            fault = f"A model's risk is of {count_of(len(found.own), 'position')}"
            raise InputError(fault, f"Give that of all {len(self.terms):,}, in their order.")
        return found

    @cached_property
    def bid_ask(self) -> Floats:
        """Each position's full bid-ask spread, as a share of price."""
        return bid_asks(self._fixed.derived.kinds, self.pricing, self.parameters)

    @property
    def kinds(self) -> NDArray[np.str_]:
        """Each position's kind within its class."""
        return self._fixed.derived.kinds.kinds

    @property
    def kind_evidence(self) -> list[str]:
        """What tells each position's kind, in a few words."""
        return list(self._fixed.derived.kinds.evidence)

    @property
    def settlement_days(self) -> Floats:
        """Business days from a trade to its cash. NaN for a derivative or a money fund."""
        of_loans = self.parameters["loan_settlement_lag"]
        return np.where(self.classes == "loan", of_loans, self._fixed.settlement_days)

    @property
    def currencies(self) -> NDArray[np.str_]:
        """The currency of each position's interest rate."""
        return self._fixed.book.currency

    @property
    def _is_linked(self) -> Mask:
        return self._fixed.derived.kinds.is_linked

    def groups(self, name: Literal["currency", "sector", "issuer"]) -> Indices:
        """Each position's group number. A missing sector is its class, and an issuer its id."""
        return self._fixed.groups[name]

    def for_spreads(
        self, investment_grade: float, high_yield: float, emerging: float | None = None
    ) -> Floats:
        """Each position's move in spread, or its deviation, given those of the indices.

        With none for `emerging`, emerging bonds move as corporates do.
        """
        moves = investment_grade, high_yield, emerging
        return spread_ramp(self._fixed.derived, self.parameters, moves)

    def moved(self, rates: ArrayLike = 0, spreads: ArrayLike = 0) -> "MarketModel":
        """The market after yields and spreads rise, all alike or each its own: 0.01 is 100 bp."""
        moves = self._for_each("rates", rates), self._for_each("spreads", spreads)
        return evolve(self, pricing=self.pricing.moved(*moves))

    def _for_each(self, name: str, moves: ArrayLike) -> Floats:
        checked, count = evolve(_MOVE, name=name).check_array(moves), len(self.terms)
        if checked.shape not in ((), (1,), (count,)):
            remedy = f"Give one number, or one for each of the {count_of(count, 'position')}."
            raise InputError(f"{name} has shape {checked.shape}", remedy)
        return np.broadcast_to(checked, count)

    def replayed(self, episode: Episode) -> "MarketModel":
        """The market at the end of a crisis, with that crisis's volatilities."""
        check_type("episode", episode, Episode, "the replay of one of HISTORICAL_SCENARIOS")
        replay = replay_of(self, episode)
        rates, spreads = replay.rates(self.pricing.tenor), replay.spreads()
        return evolve(self.moved(rates / 1e4, spreads / 1e4), episode=episode)

    def portfolio(
        self,
        faces: ArrayLike,
        *,
        given: Sequence[Mapping[str, float]] | None = None,
        share_of_issue: float | None = None,
        days_per_year: float = DEFAULT_DAYS_PER_YEAR,
    ) -> Portfolio:
        """A book with this market. A derivative's face is its notional, positive where it is long.

        `given` holds, for each position, any adv, volatility or bid_ask that is known.
        `share_of_issue` is the share of each issue that an index fund holds.
        """
        ids, fixed = [each.id for each in self.terms], self._fixed
        sizes = _sizes(faces, self.terms)
        listed = one_per_bond("given", [{}] * len(ids) if given is None else given, ids)
        own = [check_type("An entry of given", each, _MAPPING, '{"adv": 5e6}') for each in listed]
        per_dollar = self.parameters.get(f"per_dollar_{self.currency.lower()}")
        share = None if share_of_issue is None else SHARE_OF_ISSUE.check(share_of_issue)
        kinds = fixed.derived.kinds
        volumes = Volumes(fixed.book, kinds, sizes, self.parameters, per_dollar or 1, share)
        adv, on_adv = volumes.adv, volumes.remarks
        unknown = f"No rate of {self.currency} to the dollar is known, so ADV takes it for 1"
        on_adv[Note.warning(unknown, code="dollar_rate_unknown")] = np.full(
            len(ids), per_dollar is None
        )

        estimated = {name: np.array([name not in each for each in own]) for name in _OF_MARKET}
        remarks = fixed.derived.remarks | {r: m & estimated["adv"] for r, m in on_adv.items()}
        bonds = self._bonds(adv, own, estimated | fixed.derived.estimated, days_per_year)
        values = sizes * np.abs(unit_values(bonds))
        notes = [
            _note(
                remark,
                list(compress(ids, which)),
                values[which].sum() / (values.sum() or 1),
                len(ids),
            )
            for remark, which in (_on_estimates(estimated) | remarks).items()
            if which.any()
        ]
        return Portfolio(bonds, faces, self.risk.correlation, notes=notes)

    def _bonds(
        self, adv: Floats, given: Sequence[Any], estimated: Mapping[str, Mask], days_per_year: float
    ) -> list[Bond]:
        marks = first_known(self._fixed.book.quoted("mark"), 0) + self.pricing.price
        marks -= self._fixed.derived.pricing.price
        columns = adv, self.risk.volatility, self.bid_ask, self.pricing.price, marks
        rows = zip(*(column.tolist() for column in (*columns, *estimated.values())), strict=True)
        return [
            Bond(
                terms.id,
                own.get("adv", adv),
                own.get("volatility", volatility),
                price,
                own.get("bid_ask", bid_ask),
                days_per_year=days_per_year,
                mark=mark if terms.market_class in DERIVATIVES else None,
                estimated=tuple(compress(estimated, flags)),
                alpha_multiple=self.parameters[f"{terms.market_class}_alpha_multiple"],
            )
            for terms, own, (adv, volatility, bid_ask, price, mark, *flags) in zip(
                self.terms, given, rows, strict=True
            )
        ]

    _HEADLINES = ("as_of", "currency", "episode.name", "terms")

    def _table(self) -> NamedColumns:
        return [
            ("id", [each.id for each in self.terms]),
            ("market_class", self.classes),
            ("market_kind", self.kinds),
            ("currency", self.currencies),
            *self.pricing._table()[1:],
            ("volatility", self.risk.volatility),
            *named_columns(self, "bid_ask", "settlement_days"),
        ]


class _StaticData:
    """The parts of a MarketModel that no market move changes, shared by all its moved copies."""

    def __init__(self, book: TermsArrays, derived: Derivation) -> None:
        self.book, self.derived = book, derived
        self.payments: dict[int, Any] = {}  # the cache of `payments_of`, by last day
        self.stand_ins: dict[str, dict[str, Mask]] | None = None  # the cache of `stand_ins_of`
        self.settlement_days = settlement_days(book, derived.kinds)
        sectors = [each.sector.casefold() or each.market_class for each in book.terms]
        self.groups = {
            "currency": group_numbers(book.currency),
            "sector": group_numbers(sectors),
            "issuer": group_numbers([each.issuer.casefold() or each.id for each in book.terms]),
        }


def _sizes(faces: ArrayLike, terms: Sequence[BondTerms]) -> Floats:
    ids = [each.id for each in terms]
    return np.abs(FACE.check_array(one_per_bond("faces", faces, ids), ids))


def derivation_of(model: MarketModel) -> Derivation:
    return model._fixed.derived


def replay_of(model: MarketModel, episode: Episode) -> Replay:
    return Replay(episode, model._fixed.derived, model.parameters)


def stand_ins_of(model: MarketModel, episode: Episode) -> dict[str, Mask]:
    """Remarks on the data that this crisis lacks, each with the positions that it affects.

    A remark names every crisis with the same gap, so that a report shows it only once.
    """
    fixed = model._fixed
    if fixed.stand_ins is None:
        fixed.stand_ins = {n: replay_of(model, each).stand_ins() for n, each in EPISODES.items()}
    is_ours = EPISODES.get(episode.name) == episode
    lacking = fixed.stand_ins if is_ours else {episode.name: replay_of(model, episode).stand_ins()}
    found: dict[str, Mask] = {}
    for what, which in lacking[episode.name].items():
        crises = [name for name, each in lacking.items() if what in each]
        others, where = [name for name in EPISODES if name not in crises], ", ".join(crises)
        if len(others) < len(crises):
            where = f"every replay but {', '.join(others)}" if others else "every replay"
        code = Note(what).code or "market_stands_in"
        found[Note.warning(f"In {where}, for want of data, {what}", code=code)] = which
    return found


def terms_of(model: MarketModel) -> TermsArrays:
    return model._fixed.book


def known_payments(model: MarketModel) -> dict[int, Any]:
    return model._fixed.payments


def remarks_of(model: MarketModel) -> Mapping[str, Mask]:
    return model._fixed.derived.remarks


def _on_estimates(estimated: Mapping[str, Mask]) -> dict[str, Mask]:
    """A remark for each group of inputs that are estimated for the same positions."""
    alike: dict[bytes, list[str]] = {}
    for name, which in estimated.items():
        alike.setdefault(which.tobytes(), []).append(name)
    return {
        Note.warning(
            f"{', '.join(names)} {'are' if names[1:] else 'is'} estimated from terms, not measured",
            code="estimated_from_terms",
        ): estimated[names[0]]
        for names in alike.values()
    }


def _note(remark: str, ids: Sequence[str], share: float, count: int) -> Note:
    if len(ids) == count:
        return Note.on_book(remark, ids)
    return Note.on_positions(remark, ids, float(share))
