"""The errors found in a user's tables."""

from collections.abc import Iterator
from contextlib import contextmanager

from liquidity.checks import count_of
from liquidity.errors import InputError

_PROBLEMS_IN_FULL = 20


class Problems:
    """Collects errors, so that a user can mend them all in one go."""

    def __init__(self) -> None:
        self._messages: list[str] = []

    def add(self, message: str) -> None:
        self._messages.append(message)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.add(str(error))

    def messages(self) -> list[str]:
        hidden = len(self._messages) - _PROBLEMS_IN_FULL
        rest = [f"And {count_of(hidden, 'more problem')}."] if hidden > 0 else []
        return self._messages[:_PROBLEMS_IN_FULL] + rest

    def raise_if_any(self) -> None:
        if self._messages:
            raise InputError("\n".join(self.messages()))
