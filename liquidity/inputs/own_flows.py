"""Take the redemptions to test from a fund's own history of flows."""

from collections.abc import Mapping
from typing import Any

from liquidity.errors import Note, NotedList
from liquidity.evidence import WINDOWS, PastOutflows, under_own_flows, worst_outflow_case
from liquidity.fund import Scenario, on_built_in
from liquidity.inputs.cells import ReadOptions
from liquidity.inputs.files import Source, Tables
from liquidity.inputs.readers import FundFlows, holds_flows, read_flows
from liquidity.inputs.settings import SETTINGS

_SHEETS = "(fund )?flows?"
_OTHER_ORDERS = ("redemption", "amount", "redemption_by_type", "largest_investors")


def flows_in(given: Source, settings: Mapping[str, Any]) -> FundFlows:
    """Read a table of flows. The user's column names are for the positions, so do not apply."""
    grid = Tables(given, settings.get("encoding")).main("flows", holds_flows, _SHEETS)
    spelling = {name: settings[name] for name in ("decimal", "date_order") if name in settings}
    return read_flows(grid, ReadOptions.among(spelling))


class OwnFlows:
    """A fund's flows. `settings` has the redemption that they set, if none was given."""

    def __init__(self, given: Source, settings: Mapping[str, Any]) -> None:
        self._flows = flows = flows_in(given, settings)
        self._horizon = settings.get("horizon", SETTINGS["horizon"].default)
        filed = PastOutflows(days=WINDOWS[-1], worst=flows.worst_month)
        self._found = found = flows.history.over(self._horizon) if flows.history else filed
        self.settings: dict[str, Any] = {}
        if others := [name for name in _OTHER_ORDERS if name in settings]:
            remark = (
                f"The {others[0]} that is given is tested, and not the percentile of the flows."
            )
        elif (level := round(found.percentile_99 or 0, 4)) > 0:
            self.settings["redemption"] = level
            remark = (
                f"The redemption of {level:.2%} is the 99th percentile of the outflows "
                f"over {found.days} trading days{_history_text(flows)}.{_backtest_text(found)}"
            )
        else:
            why = "are too few" if found.percentile_99 is None else "have too few outflows"
            remark = f"The flows {why} for a 99th percentile, so they do not set the redemption."
        self.redemption_note = Note.warning(remark, code="redemption_from_flows", share=1.0)
        self.notes = flows.notes

    def scenarios(self, listed: NotedList[Scenario]) -> NotedList[Scenario]:
        history, worst = self._flows.history, worst_outflow_case(self._found)
        own = under_own_flows(listed, history, self._horizon) if history else listed
        others = [each for each in own if all(each.name != case.name for case in worst)]
        return NotedList([*others, *worst], [*listed.notes, *on_built_in(listed)])


def _history_text(flows: FundFlows) -> str:
    """Name the flows' fund and dates, so that a reader notices wrong or stale ones."""
    assert flows.history
    name = f" of {flows.fund_name}" if flows.fund_name else ""
    return f", in the history{name} from {flows.history.dates[0]} to {flows.history.dates[-1]}"


def _backtest_text(found: PastOutflows) -> str:
    if found.passed_share is None:
        return " They are too few to backtest it."
    share, count = found.passed_share, found.tested_count
    return f" Looking only back, it was passed in {share:.1%} of the next {count:,} spans."
