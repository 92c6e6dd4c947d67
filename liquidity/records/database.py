"""Opening a record, so that no other file is touched and no failure loses a run."""

import struct
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from importlib.resources import files
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING

from liquidity.errors import InputError, Use, phrase

if TYPE_CHECKING:
    from sqlite3 import Connection, Error

_APPLICATION_ID, _FORMAT = int.from_bytes(b"LQRC"), 1
_MAGIC = b"SQLite format 3\0"
_HEADER = struct.Struct(">60xi4xi")  # SQLite's user_version and application_id
_PATIENCE_SECONDS = 60  # the wait for another writer's lock
# Closing any handle on a file drops all the process's POSIX locks on it, including SQLite's. So
# only one thread at a time may open a record.
_ONE_THREAD = Lock()
_REMEDIES = {
    "SQLITE_FULL": "Free some space, and run it again.",
    "SQLITE_IOERR": "Check that the disk has space, and run it again.",
    "SQLITE_BUSY": "Close any program that has it open, and run it again.",
    "SQLITE_READONLY": "Check that you may write to it and to its folder.",
    "SQLITE_CANTOPEN": "Check that you may write to it and to its folder.",
}
_IF_DAMAGED = "It may be damaged, or its tables changed: restore it from a copy."


def is_database(path: Path) -> bool:
    """Whether the file is any SQLite database.

    A pipe is not read, since that would consume its bytes.
    """
    with _ONE_THREAD, suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(len(_MAGIC)) == _MAGIC
    return False


def check_record(path: Path) -> None:
    """Raise InputError now if a run could not be recorded there, before any long test starts."""
    if not path.parent.is_dir():
        fault = f"there is no folder {path.parent}"
        raise InputError(fault, "Create it, or choose another.", str(path))
    with _ONE_THREAD:
        _require_ours(path)


def _require_ours(path: Path) -> None:
    """Refuse a file that is not our record.

    Only its header is read, as SQLite may alter what it opens.
    """
    try:
        with path.open("rb") as file:
            header = file.read(_HEADER.size)
    except FileNotFoundError:
        return
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}", "Give a file.") from None
    if not header:  # A writer that was stopped before its first run leaves an empty file.
        return
    is_whole = header.startswith(_MAGIC) and len(header) == _HEADER.size
    version, application = _HEADER.unpack(header) if is_whole else (0, 0)
    if application != _APPLICATION_ID:
        fault = f"{path} is not a record of liquidity's runs, and is left as it is"
        raise InputError(fault, "Give a record, or a new name such as record.db to start one.")
    if version > _FORMAT:
        fault = f"{path} was made by a later release of liquidity, and is left as it is"
        raise InputError(fault, "Upgrade to use it.")


@contextmanager
def transaction(path: Path, to_write: bool) -> Iterator["Connection"]:
    """Open the record for one transaction, which is kept whole or not at all.

    Only writing creates it.
    """
    import sqlite3  # which Pyodide loads only on request

    with _ONE_THREAD:
        _require_ours(path)
        if not (to_write or path.exists()):
            raise no_runs(path)
        try:
            # Use the absolute path, since SQLite gives some names, such as :memory:, a special
            # meaning.
            opened = sqlite3.connect(path.absolute(), _PATIENCE_SECONDS, isolation_level=None)
            with closing(opened) as database:
                database.execute("PRAGMA trusted_schema = OFF")
                if to_write:
                    _make_tables(database)
                database.execute("BEGIN IMMEDIATE" if to_write else "BEGIN")
                if not _has_tables(database):
                    raise no_runs(path)
                yield database
                database.execute("COMMIT")
        except sqlite3.Error as error:
            raise _failure(path, error, to_write) from None


def _has_tables(database: "Connection") -> bool:
    return bool(database.execute("PRAGMA user_version").fetchone()[0])


def _make_tables(database: "Connection") -> None:
    """Create the tables in a transaction of their own.

    Otherwise the first run's pages could reach the disk before the header that marks the file as
    ours.
    """
    database.execute("BEGIN IMMEDIATE")
    if not _has_tables(database):
        database.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
        database.execute(f"PRAGMA user_version = {_FORMAT}")
        for statement in files(__package__).joinpath("format_1.sql").read_text("utf-8").split(";"):
            database.execute(statement)
    database.execute("COMMIT")


def no_runs(path: Path) -> InputError:
    fault = "holds no runs" if path.exists() else "cannot be read: there is no such file"
    advice = phrase("To start a record, run committee or range with {}.", Use("record", str(path)))
    return InputError(f"{path} {fault}", advice)


def _failure(path: Path, error: "Error", to_write: bool) -> InputError:
    code = getattr(error, "sqlite_errorname", "")
    remedy = next((text for name, text in _REMEDIES.items() if code.startswith(name)), _IF_DAMAGED)
    if to_write:
        return InputError(f"The run was not added to {path}, which is as it was: {error}", remedy)
    return InputError(f"{path} cannot be read: {error}", remedy)


def damaged(path: Path, what: str) -> InputError:
    return InputError(f"{path} cannot be read: {what}", _IF_DAMAGED)
