"""The status of a reading, after it is checked against its file's own figures."""

from collections.abc import Sequence
from typing import Literal

from attrs import frozen

from liquidity.errors import InputError, Problem
from liquidity.inputs.cells import Table


@frozen
class Reading:
    """How a file's positions stand against its own figures, and each check that held."""

    status: Literal["reconciled", "unchecked", "refused"]
    checks: Sequence[str] = ()

    @property
    def in_brief(self) -> str:
        return {
            "reconciled": "The positions agree with their file's own figures.",
            "unchecked": "The file has no figures of its own that confirm its positions.",
            "refused": "The file is refused.",
        }[self.status]

    def __str__(self) -> str:
        reasons = {
            "reconciled": " ".join(self.checks),
            "unchecked": "The file's own values, totals and weights do not confirm its positions.",
        }
        return f"{self.status}. {reasons.get(self.status, '')}".rstrip()


class ContradictionError(InputError):
    """A table that was understood, but that is not the book of one fund."""

    table: Table

    @classmethod
    def of(cls, table: Table, problem: Problem) -> "ContradictionError":
        error = cls(str(problem.text))
        error.table, error._problems = table, [problem]
        return error
