import io
from threading import Event

from liquidity.cli import progress as _progress
from liquidity.cli.progress import ProgressLine


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self.counted = Event()

    def isatty(self):
        return True

    def write(self, text):
        if "done" in text:
            self.counted.set()
        return super().write(text)


def test_long_work_shows_on_a_terminal_and_is_wiped(monkeypatch):
    terminal = Terminal()
    monkeypatch.setattr("sys.stderr", terminal)
    monkeypatch.setattr(_progress, "_QUIET_SECONDS", 0)
    with ProgressLine("Solving") as progress:
        progress.count(3, 9)
        assert terminal.counted.wait(timeout=60)
    *_, shown, wiped, rest = terminal.getvalue().split("\r")
    assert shown.startswith("Solving, 3 of 9 done (")
    assert (wiped, rest) == (" " * len(shown), "")


def test_quick_work_shows_nothing(monkeypatch):
    terminal = Terminal()
    monkeypatch.setattr("sys.stderr", terminal)
    monkeypatch.setattr(_progress, "_QUIET_SECONDS", 600)
    with ProgressLine("Solving"):
        pass
    assert terminal.getvalue() == ""
