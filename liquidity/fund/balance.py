"""What a fund's net assets are made of."""

from attrs import frozen

from liquidity.errors import InputError, Note, Problem, Use, error_of, phrase
from liquidity.frames import Tabular

WORTH_A_NOTE = 5e-5  # share of net assets
_NO_NET_ASSETS = Problem(
    "The book has shorts, so its net assets are not known",
    phrase("Give {} or {}. Cash includes the proceeds of the shorts.", Use("nav"), Use("cash")),
)


@frozen(kw_only=True)
class Balance(Tabular):
    """A fund's net_assets = longs - shorts + cash + unmodelled, in currency at mid prices.

    `unclassified` is the gross value of the unmodelled assets that could be illiquid.
    """

    net_assets: float
    longs: float
    shorts: float
    cash: float
    unmodelled: float
    unclassified: float = 0.0


def require_net_assets(balance: Balance | None) -> Balance:
    if balance is None:
        raise error_of([_NO_NET_ASSETS])
    if balance.net_assets <= 0:
        raise InputError(
            f"Net assets are {balance.net_assets:,.0f} ({_parts(balance)}), so no share of them "
            "can be taken",
            "Check nav, and that cash includes the proceeds of the shorts.",
        )
    return balance


def notes_on(balance: Balance | None, is_cash_given: bool) -> list[str]:
    if balance is None:
        blank = " Until then, every share of net assets is left blank."
        return [Note.warning(_NO_NET_ASSETS.text, blank, code="net_assets_unknown")]
    made_of = f"Net assets are {balance.net_assets:,.0f}: {_parts(balance)}."
    notes: list[str] = [Note(made_of, code="net_assets")]
    if not is_cash_given:
        notes.append(Note.warning("No cash was given, so none is counted.", code="no_cash"))
    assets, owed = unmodelled_extents(balance) if balance.net_assets > 0 else ("", "")
    if assets:
        notes.append(
            Note.warning(
                f"Unmodelled assets are {assets} of net assets. They are never shocked, sold or "
                "classified.",
                code="unmodelled_assets",
                share=_unmodelled_shares(balance)[0],
            )
        )
    if owed:
        notes.append(
            Note.warning(
                f"Unmodelled liabilities are {owed} of net assets, and are taken not "
                "to be repaid, which flatters coverage. If the fund has not borrowed, check nav "
                "and its unit.",
                code="unmodelled_liabilities",
                share=_unmodelled_shares(balance)[1],
            )
        )
    return notes


def _unmodelled_shares(balance: Balance) -> tuple[float, float]:
    gross = max(balance.unclassified, balance.unmodelled)
    return gross / balance.net_assets, (gross - balance.unmodelled) / balance.net_assets


def unmodelled_extents(balance: Balance) -> tuple[str, str]:
    """Unmodelled assets and liabilities over net assets, as text like "1.20%"; blank if tiny."""
    shares = _unmodelled_shares(balance)
    # With both present, each is a lower bound: only the unclassified assets are known before
    # netting.
    bound = "at least " if min(shares) > WORTH_A_NOTE else ""
    assets, owed = (f"{bound}{share:.2%}" if share > WORTH_A_NOTE else "" for share in shares)
    return assets, owed


def _parts(balance: Balance) -> str:
    return (
        f"longs {balance.longs:,.0f}, less shorts {balance.shorts:,.0f}, plus cash "
        f"{balance.cash:,.0f} and unmodelled {round(balance.unmodelled):,}"
    )
