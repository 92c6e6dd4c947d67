"""The help that the Function Wizard shows for each argument. It holds 255 characters."""

import textwrap

from liquidity.analyses import Analysis

_HELP = {
    "face": "Face amount, in currency. Negative is short.",
    "volume": "Face traded in one day, in currency, with no sign.",
    "adv": "Average daily volume, in face per trading day.",
    "volatility": "Annual volatility of returns: 7% or 0.07.",
    "price": "Price per 100 face. Default 100.",
    "bid_ask": "Full spread, as a fraction of price: 0.002 is 20 bp. Default 0.002.",
    "gamma": "Standard deviations of PnL charged as the penalty. Default 0.5.",
    "alpha": "Depth of the latent book, in ADV per daily deviation of price. Default 24.",
    "deadline": "Trading days in which the position must be gone. Default 100.",
    "positions": "A table with a header row: id, face (currency), adv (face a day), volatility "
    "(annual); optionally price (per 100), bid_ask (fraction of price), deadline (trading days).",
    "correlation": "One number from -1 to 1 for every pair, a matrix with ids along both edges, "
    "or ids and loadings under headers factor1, factor2... Default 0.2.",
    "market": "A table with a header row: id, and any of adv (face a day), volatility (annual), "
    "price, bid_ask, bid and ask. Its values take the place of the positions' own.",
    "scenarios": "A table headed scenario, and any of applies_to (such as rating=BB); the "
    "multipliers volatility, adv, bid_ask, price; correlation; redemption (share of net assets). "
    "Default: the built-in scenarios.",
    "by_position": "TRUE for a row for each position. Default FALSE.",
}
_FORMS = {"list": "a row or column of {}", "dates": "a range of dates: {}"}
_SETTINGS = "Two columns, name and value, with times in trading days: {}."
_MOST_CHARACTERS = 180  # of settings' names


def help_for(name: str, analysis: Analysis | None) -> str:
    if analysis and name == "settings":
        names = ", ".join(s.name for s in analysis.uses if not s.name.startswith("column_"))
        return _SETTINGS.format(textwrap.shorten(names, _MOST_CHARACTERS, placeholder=" and more"))
    for argument in analysis.arguments if analysis else ():
        if argument.name == name:
            text = _FORMS.get(argument.form, "{}").format(argument.setting.meaning)
            return f"{text[0].upper()}{text[1:]}."
    return _HELP[name]
