"""Prepare one fund's cases on two dates for comparison."""

import numpy as np
from attrs import evolve

from liquidity.fund import Snapshot
from liquidity.inputs import readers
from liquidity.inputs.case import Case
from liquidity.inputs.settings import MODEL_PARAMETERS, READING, SETTINGS

_MODEL_SETTINGS = ("share_of_issue", *(setting.name for setting in MODEL_PARAMETERS))
_CORRELATION_SETTINGS = ("correlation", "assume_correlation", "repair_correlation")
_READING_SETTINGS = frozenset(setting.name for setting in READING) - {*_MODEL_SETTINGS}


def describes_the_book(name: str) -> bool:
    """Whether a setting describes one date's holdings or market, not how they are tested."""
    return SETTINGS[name].is_fact or name in _READING_SETTINGS or name in _CORRELATION_SETTINGS


def with_settings_of(new: Case, old: Case) -> Case:
    """The old holdings, in their own market, under the new case's settings."""
    own = {name: value for name, value in old.settings.items() if describes_the_book(name)}
    shared = {
        name: value
        for name, value in new.settings.items()
        if not describes_the_book(name) or (name.startswith("assume_") and name in own)
    }
    return evolve(old, settings=own | shared)


def snapshot_of(case: Case) -> Snapshot:
    read, modelled = case.positions, case.positions.from_terms
    whole = modelled.portfolio.bonds if modelled else read.bonds
    derivatives = [holding.line.derivative for holding in read.holdings.held.values()]
    return Snapshot(
        fund=case.fund,
        register=case.register,
        rates=np.array(readers.exchange_rates(read, case.reading)),
        contract_notionals=np.array([each and each.per_contract for each in derivatives], float),
        adv_shares=np.array(
            [
                own.adv / bond.adv if "adv" in own.estimated else 1.0
                for own, bond in zip(read.bonds, whole, strict=True)
            ]
        ),
        curves=modelled.given_curves if modelled else (),
        share_of_issue=case.setting("share_of_issue"),
    )
