"""ADV, by kind, size and age, and within what each whole market trades."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from liquidity.arrays import Floats, Mask
from liquidity.book import COMPANIES
from liquidity.errors import Note, Use, phrase
from liquidity.market.terms.columns import (
    TermsArrays,
    by_text,
    first_known,
    known,
    of_class,
    of_kind,
    only,
)
from liquidity.market.terms.kinds import NEW_TREASURIES, Kinds
from liquidity.market.terms.markets import market_of

LIKE_CORPORATES = (*COMPANIES, "emerging")

_BY_HOLDINGS = Note.warning(
    "As far as the fund is diversified, it is taken to hold each issue in proportion to its size, "
    "with its middle holding of a typical size. A large holding of a small issue would then be "
    "missed. If you know the share of each that it holds, ",
    phrase("give {}", Use("share_of_issue")),
    code="adv_broad_fund",
)
_TYPICAL = Note.warning(
    "No amount outstanding is known, so ADV is that of a typical issue of the kind",
    code="adv_typical_issue",
)
_TOO_SMALL = Note.warning(
    "The amount outstanding is less than the holding, so check its unit",
    code="outstanding_below_holding",
)
_UNTESTED = Note.warning(
    "ADV is from the dollar market's, scaled down, and is untested", code="adv_from_dollar_market"
)
_CAPPED = Note.warning(
    "These would trade more than their whole market does, so they share its volume",
    code="adv_capped_by_market",
)


class Volumes:
    """Estimates each position's ADV.

    `sizes` are the faces held. `per_dollar` is the units of the book's currency to one dollar.

    Attributes:
        adv: In the book's currency.
        remarks: Each remark, with the positions that it applies to.
    """

    def __init__(
        self,
        book: TermsArrays,
        kinds: Kinds,
        sizes: Floats,
        parameters: Mapping[str, float],
        per_dollar: float,
        share_of_issue: float | None,
    ) -> None:
        self._book, self._kinds, self._sizes, self._parameters = book, kinds, sizes, parameters
        is_large = by_text(book.currency, lambda code: market_of(code).is_large) > 0
        is_large |= np.isin(kinds.classes, ("money_fund", "forward"))
        self._per_dollar = per_dollar
        self._scale = per_dollar * np.where(is_large, 1, parameters["small_market"])
        self.remarks: dict[str, Mask] = {_UNTESTED: ~is_large}

        # Pools and senior paper sell into their kind's market, whatever their own issue's size.
        of_market = self._scale * first_known(self._new_treasuries(), self._of_kind("adv"))
        # A municipal block does too, unless its issue's size is known.
        is_sized = known(book.number("outstanding")) | bool(share_of_issue)
        of_market = only(~((kinds.kinds == "municipal_block") & is_sized), of_market)
        self._is_fungible = known(of_market)
        adv = first_known(of_market, self._turnovers() * self._issues(share_of_issue))
        self.adv = self._capped_by_market(adv)

    def _of_kind(self, field: str) -> Floats:
        return of_kind(self._kinds.kinds, self._kinds.classes, field, self._parameters)

    def _new_treasuries(self) -> Floats:
        """Each on-the-run Treasury's ADV, from the next tenor up; NaN for other positions."""
        is_new = self._kinds.kinds == "on_the_run"
        if not is_new.any():
            return np.full(len(is_new), np.nan)
        tenors, years = list(NEW_TREASURIES), first_known(self._book.years_to("maturity"), 10)
        volumes = [self._parameters.get(f"on_the_run_{tenor}y_adv", np.nan) for tenor in tenors]
        return only(is_new, np.take(volumes, np.searchsorted(tenors, years - 0.1), mode="clip"))

    def _turnovers(self) -> Floats:
        book, kinds, given = self._book, self._kinds, self._parameters
        age = first_known(-book.years_to("issue_date"), given["assumed_age"])
        by_age = np.maximum(age, given["least_age"]) ** given["age_power"]
        turnovers = self._of_kind("turnover")
        turnovers *= np.where(np.isin(kinds.classes, LIKE_CORPORATES), by_age, 1)
        is_german = (kinds.classes == "government") & (book.country == "DE")
        return np.where(is_german, given["german_turnover"], turnovers)

    def _issues(self, share_of_issue: float | None) -> Floats:
        """Each position's amount outstanding: as stated, implied by the holding, or typical."""
        sizes, stated = self._sizes, self._book.number("outstanding")
        typical = only(~self._is_fungible, self._scale * self._of_kind("issue"))
        if share_of_issue:
            implied = only(sizes > 0, sizes / share_of_issue)
            remark = f"Each issue's size is its holding over a share of {100 * share_of_issue:g}%"
            how = Note(remark, code="adv_share_of_issue")
        else:
            implied, how = self._issues_by_holdings(typical), _BY_HOLDINGS
        is_wanted = known(typical) & ~known(stated)
        self.remarks |= {
            how: is_wanted & known(implied),
            _TYPICAL: is_wanted & ~known(implied),
            _TOO_SMALL: known(typical) & (stated < sizes),
        }
        return np.maximum(first_known(stated, implied, typical), sizes)

    def _issues_by_holdings(self, typical: Floats) -> Floats:
        """Each issue's size as its holding implies; NaN where the fund is too concentrated to tell.

        A fund that holds much of a market must hold issues roughly in proportion to their sizes.
        """
        sizes, classes, given = self._sizes, self._kinds.classes, self._parameters
        implied, most = np.full(len(sizes), np.nan), given["broad_range"]
        # Treat these classes as one, since an unrated fund's bonds are split among them
        # arbitrarily.
        pooled = np.where(np.isin(classes, LIKE_CORPORATES), "corporate", classes)
        for in_group in self._groups(pooled, (sizes > 0) & known(typical)):
            shares = sizes[in_group] / sizes[in_group].sum()
            # The effective number of holdings: 1 over the sum of the squared shares.
            count = 1 / float(shares @ shares)
            broad = max(given["broad_count"], 1)
            counts = np.log([min(max(given["narrow_count"], 1), broad), broad])
            if weight := float(np.interp(np.log(count), counts, [0, 1])):
                relative = np.clip(sizes[in_group] / np.median(sizes[in_group]), 1 / most, most)
                by_holding = np.median(typical[in_group]) * relative
                implied[in_group] = typical[in_group] ** (1 - weight) * by_holding**weight
        return implied

    def _capped_by_market(self, adv: Floats) -> Floats:
        """Scale ADVs down wherever they sum to more than their whole market trades.

        A kind with a market_volume of its own counts as a market apart from its class.
        """
        kinds, given, adv = self._kinds, self._parameters, adv.copy()
        has_own = known(of_class(kinds.kinds, "market_volume", given))
        names = np.where(has_own, kinds.kinds, kinds.classes)
        volumes, is_capped = of_class(names, "market_volume", given), np.zeros(len(adv), bool)
        for in_group in self._groups(names, (self._sizes > 0) & known(volumes)):
            first = int(in_group.argmax())
            published = market_of(self._book.currency[first]).volumes.get(names[first])
            whole = self._per_dollar * published if published else (self._scale * volumes)[first]
            if adv[in_group].sum() > whole:
                pooled = in_group & self._is_fungible  # These share by size of holding.
                adv[pooled] = adv[pooled].sum() * self._sizes[pooled] / self._sizes[pooled].sum()
                adv[in_group], is_capped[in_group] = (
                    whole * adv[in_group] / adv[in_group].sum(),
                    True,
                )
        self.remarks[_CAPPED] = is_capped
        return adv

    def _groups(self, names: NDArray[np.str_], among: Mask) -> list[Mask]:
        """A mask for each group of the `among` positions that share a name and a currency."""
        keys = np.char.add(names, self._book.currency)
        return [among & (keys == key) for key in np.unique(keys[among])]
