"""Try a file's candidate readings, and let its own figures choose among them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from attrs import evolve, frozen

from liquidity.errors import InputError, Note, Phrase, Place, Problem, Use, phrase
from liquidity.inputs.readers.holdings.figures import MATERIAL
from liquidity.inputs.readers.holdings.guess.by_figures import FACE_PRICE_VALUE
from liquidity.inputs.readers.holdings.layout import Layout
from liquidity.inputs.readers.holdings.lines import Ledger, gross_value
from liquidity.inputs.readers.holdings.reconcile import checks
from liquidity.inputs.readers.holdings.reconcile.checks import HELD, Finding, Outcome
from liquidity.inputs.readers.holdings.reconcile.reading import ContradictionError, Reading
from liquidity.inputs.readers.holdings.reconcile.stated import Stated, stated_in
from liquidity.inputs.readers.holdings.reconcile.values import check_values

_FAULTS = (Outcome.DOUBT, Outcome.PART, Outcome.CONTRADICTION)
_OR_IGNORE_CHECKS = phrase(
    "If the rows are the book that you mean, give {}.", Use("ignore_checks", True)
)


@frozen(kw_only=True)
class Trial:
    """One reading, with what the checks found. `rivals` are other layouts that do reconcile."""

    ledger: Ledger
    stated: Stated
    findings: Sequence[Finding]
    rivals: Sequence[Layout] = ()

    @classmethod
    def of(cls, ledger: Ledger) -> "Trial":
        stated = stated_in(ledger)
        of_rows = [
            *checks.check_totals(ledger),
            *checks.check_weights(ledger, stated),
            *checks.check_count(ledger, stated),
        ]
        if any(each.outcome == Outcome.PART for each in of_rows):  # A part cannot match the totals.
            of_rows = [each for each in of_rows if each.outcome != Outcome.CONTRADICTION]
        findings = [
            *check_values(ledger),
            *checks.check_yields(ledger),
            # Rows that the user selected need not add up to the file's totals.
            *(each for each in of_rows if ledger.is_whole_file or each.outcome not in _FAULTS),
            *checks.check_size(ledger, stated),
        ]
        return cls(ledger=ledger, stated=stated, findings=findings)

    def found(self, *outcomes: Outcome) -> list[Finding]:
        return [finding for finding in self.findings if finding.outcome in outcomes]

    @property
    def reading(self) -> Reading:
        """The reading's status. Only a check that could have failed makes it reconciled."""
        bonds = self.ledger.bonds
        material = MATERIAL * gross_value(bonds)
        is_estimate = gross_value(line for line in bonds if line.is_rate_estimated) > material
        enough = [Outcome.SIZE_HOLDS]
        if not checks.has_unit_of_net_assets(self.ledger, self.stated):
            is_fitted = (
                gross_value(line for line in bonds if line.is_face_derived or line.multiple != 1)
                > material
            )
            enough += [Outcome.FACES_HOLD] if is_fitted else [Outcome.FACES_HOLD, Outcome.ROWS_HOLD]
        is_confirmed = self.found(*enough)
        is_reconciled = is_confirmed and not (is_estimate or self.found(*_FAULTS))
        held = [finding.text for finding in self.found(*HELD)]
        return Reading("reconciled" if is_reconciled else "unchecked", held)

    def notes(self, is_ignored: bool) -> list[str]:
        """The checks' warnings. A contradiction is raised as an error, unless `is_ignored`."""
        if (contradictions := self.found(Outcome.CONTRADICTION)) and not is_ignored:
            raise ContradictionError.of(self.ledger.table, self._problem(contradictions[0]))
        notes = [
            Note.warning(f"Read as it is, though {each.text}.", code="checks_ignored")
            for each in contradictions
        ]
        for each in self.found(Outcome.PART)[:1]:
            remark = f"These rows are only a part of their fund: {each.text}."
            notes.append(Note.warning(remark, code="part_of_fund"))
        remarks = self.found(Outcome.REMARK, Outcome.DOUBT)
        return [*notes, *(Note.warning(each.text, code=each.code) for each in remarks if each.text)]

    @property
    def as_whole_fund(self) -> Problem | None:
        """The problem for a test of the whole fund, if these rows are only a part of it."""
        return next(map(self._problem, self.found(Outcome.PART)), None)

    def _problem(self, finding: Finding) -> Problem:
        remedy: str = phrase("{} {}", finding.remedy, _OR_IGNORE_CHECKS)
        if options := [use for rival in self.rivals for use in _options(self.ledger.layout, rival)]:
            either = [part for use in options for part in (" or with ", use)][1:]
            remedy = Phrase("It reconciles with ", *either, ". Give the one that is right.")
        grid, line = self.ledger.table.grid, finding.line
        where = grid.where(line.row, line.label.shown) if line else Place(grid.source)
        return Problem(finding.text, remedy, where)


def best_reading(
    layouts: Iterator[Layout],
    last_resort: Callable[[Layout], Iterator[Layout]],
    apply: Callable[[Layout], Ledger],
) -> Trial:
    """Choose the first layout, unless it fails the checks and exactly one other reconciles.

    The `last_resort` layouts are tried only for a file that would otherwise be refused.
    """
    likeliest = next(layouts)
    try:
        first = Trial.of(apply(likeliest))
    except InputError:
        rivals = _reconciled(layouts, apply) or _reconciled(last_resort(likeliest), apply)
        if len(rivals) != 1:
            raise
    else:
        is_refused = first.found(Outcome.CONTRADICTION)
        rivals = _reconciled(layouts, apply) if is_refused or first.found(Outcome.DOUBT) else []
        rivals = rivals or (_reconciled(last_resort(likeliest), apply) if is_refused else [])
        if len(rivals) != 1:
            return evolve(first, rivals=[rival.ledger.layout for rival in rivals])
    ledger = rivals[0].ledger
    said = (
        phrase("The file reconciles only with {}, so it is read so.", use)
        for use in _options(likeliest, ledger.layout)
    )
    layout = ledger.layout.noting(*(Note.warning(each, code="reading_chosen") for each in said))
    return evolve(rivals[0], ledger=evolve(ledger, layout=layout))


def _reconciled(layouts: Iterator[Layout], apply: Callable[[Layout], Ledger]) -> list[Trial]:
    """The trials of those layouts that give some bonds and reconcile."""
    trials = []
    with suppress(InputError):
        for layout in layouts:
            with suppress(InputError):
                trials.append(Trial.of(apply(layout)))
    return [each for each in trials if each.ledger.bonds and each.reading.status == "reconciled"]


def _options(layout: Layout, other: Layout) -> list[Use]:
    """The column options that would turn `layout` into `other`."""
    pairs = (
        (meaning, layout.column(meaning), other.column(meaning)) for meaning in FACE_PRICE_VALUE
    )
    return [Use(f"column_{m}", new.heading if new else "") for m, old, new in pairs if old != new]
