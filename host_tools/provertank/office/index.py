"""Keeps what has been read and judged of an archive in `index/index.sqlite`.

The file can be deleted at any time. A result is used only while its stamp, and the program that
made it, are unchanged. A file that cannot be read or written only makes the answers slower.
"""

import functools
import hashlib
import json
import sqlite3
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Generic, TypeVar, cast
from zlib import crc32

import prover
import provertank

FOLDER_NAME = "index"
FILE_NAME = "index.sqlite"
Value = TypeVar("Value")

# No code in these rooms affects a result. A change to any other file empties the index.
_ASIDE = {"device", "simulator", "ui"}
_BUSY_SECONDS = 2.0
_RESULTS_PER_WRITE = 500  # so that little is lost if a long build is interrupted
_TABLES = {
    "program": "name TEXT",
    "results": "subject TEXT, key TEXT, stamp INTEGER, value TEXT, checksum INTEGER,"
    " PRIMARY KEY (subject, key)",
}


@functools.cache
def _program() -> str:
    """Return a hash of the code that results depend on."""
    digest = hashlib.sha256()
    for package in (prover, provertank):
        root = Path(package.__path__[0])
        for path in sorted(root.rglob("*.py")):
            if path.relative_to(root).parts[0] not in _ASIDE:
                digest.update(path.read_bytes())
    return digest.hexdigest()


def _connect(path: Path | str) -> sqlite3.Connection:
    """Open an index, and empty it if it was made by other code or in another time zone."""
    maker = f"{_program()} {time.tzname} {time.timezone}"
    database = sqlite3.connect(path, timeout=_BUSY_SECONDS, isolation_level=None)
    try:
        has_tables = database.execute("SELECT 1 FROM sqlite_master").fetchone()
        if not has_tables or database.execute("SELECT name FROM program").fetchone() != (maker,):
            database.execute("BEGIN IMMEDIATE")
            for table, columns in _TABLES.items():
                database.execute(f"DROP TABLE IF EXISTS {table}")
                database.execute(f"CREATE TABLE {table} ({columns})")
            database.execute("INSERT INTO program VALUES (?)", (maker,))
            database.commit()
    except sqlite3.Error:
        database.close()
        raise
    return database


class Index:
    """The results that are slow to work out, each as JSON with the stamp of what it came from."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / FOLDER_NAME / FILE_NAME
        self._unsaved: dict[tuple[str, str], tuple[int, str]] = {}
        self._database = self._open() or self._open() or _connect(":memory:")

    def close(self) -> None:
        self.save()
        self._database.close()

    def result(self, subject: str, key: str) -> tuple[int, str] | None:
        """Return the stamp and the JSON that were last kept, or None if there is no sound one."""
        if unsaved := self._unsaved.get((subject, key)):
            return unsaved
        try:
            query = "SELECT stamp, value, checksum FROM results WHERE subject = ? AND key = ?"
            row = self._database.execute(query, (subject, ascii(key))).fetchone()
        except sqlite3.Error as error:
            self._discard_if_damaged(error)
            return None
        if not row:
            return None
        stamp, value, checksum = row
        return (stamp, value) if crc32(str(value).encode()) == checksum else None

    def keep(self, subject: str, key: str, stamp: int, value: str) -> None:
        self._unsaved[subject, key] = stamp, value
        if len(self._unsaved) % _RESULTS_PER_WRITE == 0:
            self.save()

    def save(self) -> None:
        """Write the results that have been kept since the last save."""
        if not self._unsaved:
            return
        rows = [
            (subject, ascii(key), stamp, value, crc32(value.encode()))
            for (subject, key), (stamp, value) in self._unsaved.items()
        ]
        try:
            self._database.execute("BEGIN IMMEDIATE")
            self._database.executemany("REPLACE INTO results VALUES (?, ?, ?, ?, ?)", rows)
            self._database.commit()
            self._unsaved.clear()
        except sqlite3.Error as error:
            with suppress(sqlite3.Error):
                self._database.rollback()
            self._discard_if_damaged(error)

    def _open(self) -> sqlite3.Connection | None:
        """Return the file's connection, or None. A damaged file is deleted for the next try."""
        try:
            self._path.parent.mkdir(exist_ok=True)
            for former in self._path.parent.glob("*.json"):  # the index of version 0.2
                former.unlink()
            return _connect(self._path)
        except OSError:
            return None
        except sqlite3.Error as error:
            self._discard_if_damaged(error)
            return None

    def _discard_if_damaged(self, error: sqlite3.Error) -> None:
        name = getattr(error, "sqlite_errorname", "")
        if name.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR")):
            with suppress(OSError):
                self._path.unlink()


class Memo(Generic[Value]):
    """The index's results on one subject. They are kept as JSON, so a tuple comes back a list."""

    def __init__(self, index: Index, subject: str) -> None:
        self._index, self._subject = index, subject

    def get(self, key: str, stamp: int, compute: Callable[[], Value]) -> Value:
        """Return what was kept with this stamp, or else compute it and keep it."""
        kept_stamp, value = self.last(key)
        if kept_stamp != stamp:
            value = compute()
            self.keep(key, stamp, value)
        return cast(Value, value)

    def last(self, key: str) -> tuple[int, Value] | tuple[None, None]:
        """Return the stamp and the value that were last kept, however old they are."""
        kept = self._index.result(self._subject, key)
        if not kept:
            return None, None
        stamp, text = kept
        return stamp, json.loads(text)

    def keep(self, key: str, stamp: int, value: Value) -> None:
        self._index.keep(self._subject, key, stamp, json.dumps(value, separators=(",", ":")))
