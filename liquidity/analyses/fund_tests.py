"""Each question that a user can ask of a fund, from its inputs to its table."""

from liquidity import fund as tests
from liquidity.analyses import fund_results as results
from liquidity.book.positions import input_notes
from liquidity.fund._capacity import Capacity
from liquidity.fund._fund import held_by
from liquidity.fund._terms import with_redemption
from liquidity.inputs.fund_case import FundInputs, scenarios_of
from liquidity.progress import Progress
from liquidity.tables import Result


def stress(inputs: FundInputs, progress: Progress = None) -> Result:
    book, (scenarios, notes) = inputs.book, scenarios_of(inputs.book)
    outcomes = tests.stress(
        inputs.fund,
        scenarios,
        inputs.terms,
        book.optimizer,
        strategy=book.strategy,
        progress=progress,
    )
    return results.stress_result(outcomes, notes)


def redeem(inputs: FundInputs, scenario: str | None) -> Result:
    name, fund, terms, notes = inputs.under(scenario)
    met = tests.redeem(fund, terms, inputs.book.optimizer)
    return results.redemption_result(name, fund, met, notes)


def classify(inputs: FundInputs, scenario: str | None) -> Result:
    name, fund, terms, notes = inputs.under(scenario)
    classed = tests.classify(fund, terms, inputs.book.optimizer)
    return results.classification_result(name, fund, classed, notes)


def reverse(inputs: FundInputs, scenario: str | None, progress: Progress = None) -> Result:
    book, (name, fund, terms, notes) = inputs.book, inputs.under(scenario)
    found = tests.reverse(fund, terms, book.optimizer, strategy=book.strategy, progress=progress)
    has_costs = any("cost" in test.measure for test in found)
    notes += input_notes(held_by(fund), uses_correlation=has_costs)
    notes += Capacity(fund, terms, book.optimizer.impact).notes()
    if fund.balance:
        terms, assumed = with_redemption(terms)
        notes += assumed
    if not (has_costs or terms.days_limit):
        notes.append("To test cost or time too, give cost_limit, cost_bp_limit or days_limit.")
    return results.reverse_result(name, found, terms, list(dict.fromkeys(notes)))
