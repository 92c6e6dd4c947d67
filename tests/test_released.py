"""Whatever was released keeps working: see docs/development.md."""

import pytest

from tests.support import surface


def test_nothing_that_was_released_is_removed_or_reordered():
    assert surface.broken(surface.released(), surface.current()) == []


def test_all_that_is_new_is_recorded():
    assert surface.current() == surface.released(), "Run python -m tests.support.surface"


@pytest.mark.parametrize(
    ("name", "was", "now", "is_kept"),
    [
        ("csv", "a b", "a b c", True),
        ("csv", "a b", "a c b", False),
        ("cells", "a b", "b a", False),
        ("cells", "a b", "a", False),
        ("json", "a b", "a c b", True),
        ("json", "a b", "b a", False),
        ("signature", "a b=1 **rest", "a b=1 c=2 **rest", True),
        ("signature", "a b=1", "a c=2 b=1", False),
        ("signature", "a b=1", "a b=2", False),
        ("signature", "a", "a b", False),
        ("flags", "--a --c", "--a --b --c", True),
        ("flags", "--a --c", "--a", False),
    ],
)
def test_what_counts_as_a_break(name, was, now, is_kept):
    assert surface.broken({name: was.split()}, {name: now.split()}) == ([] if is_kept else [name])
    assert surface.broken({name: was.split()}, {}) == [name]
