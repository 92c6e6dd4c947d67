"""A fit to fills in a fund's own bonds, whose market is then the fund's."""

from attrs import evolve

from liquidity import inputs
from liquidity.analyses.declaration import analysis
from liquidity.analyses.validation.fit import fit
from liquidity.errors import InputError, Note
from liquidity.inputs import Case, Grid, Source, Sources
from liquidity.tables import Result

_MARKET = ("adv", "volatility", "bid_ask")
_OF_THE_MODEL = ("alpha", "spread_multiple", "spread_cost", "days_per_year")
_OF_READING = ("decimal", "date_order")


@analysis(
    help="the same fit, for fills in bonds that the positions hold",
    uses=_OF_THE_MODEL,
    arguments=fit.arguments[:1],
    tables=fit.tables,
    totals=fit.totals,
    presentation=fit.presentation,
)
def fund_fills(case: Case, fills: Source) -> Result:
    """A fill may give its bond's id, or its name as a ticket shows it."""
    rows = case.open(fills).main("fills").rows
    texts = {inputs.cell_text(cell) for row in rows for cell in row.cells}
    names = inputs.distinct_names(case.positions, inputs.bond_keys(case.positions))
    traded = {
        label: bond
        for bond, name in zip(case.positions.bonds, names, strict=True)
        for label in texts & {bond.id, name}
    }
    if not traded:
        fault = "no fill is in a bond that the positions hold"
        raise InputError(fault, "Give each one's id or name as the positions have it.", "fills")
    markets = (
        [label, *(getattr(bond, name) for name in _MARKET)] for label, bond in traded.items()
    )
    market = Grid.of("positions", [["id", *_MARKET], *markets])
    kept = case.settings.keys() & {*_OF_THE_MODEL, *_OF_READING}
    settings = {name: case.settings[name] for name in kept}
    result = fit(inputs.load(Sources(markets=[market], settings=settings)), fills=fills)
    if not any("adv" in bond.estimated for bond in traded.values()):
        return result
    doubt = "These bonds' ADVs are estimates, so alpha may be further out than its interval says."
    return evolve(result, notes=[Note.warning(doubt, code="adv_estimated"), *result.notes])
