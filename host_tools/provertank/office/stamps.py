"""Gives the numbers by which the index can tell that a part of the archive has changed.

Each such number is a stamp. It may change without need, but never stays when its part changes.
"""

import marshal
import sqlite3
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from zlib import crc32

from provertank.archive import Archive, Finding, dating, heads
from provertank.archive.database import FILE_NAME, LINE, JournalRow
from provertank.archive.notes import Amendment
from provertank.output import clock

_MARSHAL_VERSION = 2  # the last whose bytes depend on the values alone
_ROWS_AT_ONCE = 1000


def of_archive(archive: Archive) -> int:
    """Return a stamp that changes with any write to the archive's files.

    The counts serve disks that keep only coarse times.
    """
    status = (archive.folder / FILE_NAME).stat()
    counts = archive.database.execute(
        "SELECT (SELECT max(rowid) FROM records), (SELECT max(rowid) FROM notes),"
        " (SELECT max(rowid) FROM clock_checks), (SELECT total(pulled) FROM journals),"
        " (SELECT max(?) FROM journals WHERE pulled > ?)",  # while a laptop's clock is wrong
        (clock.today().toordinal(), time.time() + 1),
    ).fetchone()
    stamp = _checksum(status.st_size, status.st_mtime_ns, status.st_ctime_ns, counts)
    for name in (heads.FILE_NAME, heads.NOTES_FILE_NAME):
        with suppress(OSError):
            stamp = crc32((archive.folder / name).read_bytes(), stamp)
    return stamp


def of_journal(archive: Archive, journal: JournalRow, general: list[Finding]) -> int:
    """Return a stamp that changes whenever that of any proving in the journal does.

    It is much quicker to work out than theirs.
    """
    stamp = _checksum(
        journal,
        dating.grounds(archive.database, journal),
        _findings(journal, general),
        archive.notebook().accepted_in(journal.identity),
        _amendments(archive, journal),
    )
    records = _records(archive, journal)
    while rows := records.fetchmany(_ROWS_AT_ONCE):
        stamp = crc32(marshal.dumps(rows, _MARSHAL_VERSION), stamp)
    return stamp


def of_openings(
    archive: Archive, journal: JournalRow, general: list[Finding]
) -> Iterator[tuple[int, int]]:
    """Yield the number and the stamp of each opening that has a run."""
    timeline = archive.timeline(journal)
    digests, with_runs = _digests(archive, journal)
    findings = _findings(journal, general)
    accepted = archive.notebook().accepted_in(journal.identity)
    amended = _amendments(archive, journal)
    starts, own = list(timeline), _checksum(journal.identity, journal.controller)
    for seq, end in zip(starts, [*starts[1:], 2**63], strict=False):
        if seq in with_runs:
            known = _checksum(
                *(finding for finding in findings if finding.touches(journal, seq, end)),
                *(note for note in accepted if note["first"] <= end and note["last"] >= seq),
                *amended.get(seq, ()),
                timeline[seq].doubt,
            )
            yield seq, hash((digests.get(seq, 0), own, known))


def of_typed(archive: Archive, general: list[Finding]) -> Iterator[tuple[str, int]]:
    """Yield the reference and the stamp of each typed proving."""
    notebook = archive.notebook()
    for reference, versions in notebook.typed.items():
        first = versions[0]
        findings = [finding for finding in general if finding.touches_typed(first)]
        accepted = notebook.accepted_in(first["identity"])
        amendments = notebook.amendments.get(first["opening"])
        yield reference, _checksum(versions, amendments, findings, accepted)


def _checksum(*values: object) -> int:
    return crc32(ascii(values).encode())


def _findings(journal: JournalRow, general: list[Finding]) -> list[Finding]:
    return [finding for finding in general if finding.journal[:6] == journal.name[:6]]


def _amendments(archive: Archive, journal: JournalRow) -> dict[int, list[Amendment]]:
    """Return the amendments of a journal's provings, by the number of the opening record."""
    amended: dict[int, list[Amendment]] = {}
    for notes in archive.notebook().amendments.values():
        if notes[0]["identity"] == journal.identity:
            amended.setdefault(notes[0]["first"], []).extend(notes)
    return amended


def _records(archive: Archive, journal: JournalRow) -> sqlite3.Cursor:
    return archive.database.execute(
        f"SELECT seq, ifnull(CAST(kind AS BLOB), x''), ifnull(proving, 0), {LINE} FROM records"
        " WHERE journal = ? ORDER BY seq",
        (journal.id,),
    )


def _digests(archive: Archive, journal: JournalRow) -> tuple[dict[int, int], set[int]]:
    """Return a digest for each opening, and the openings that have a run.

    A digest covers its members, and all from the record before it to the next opening.
    """
    digests: dict[int, int] = defaultdict(int)
    with_runs = set()
    opened = before = 0
    for seq, kind, proving, line in _records(archive, journal):
        row = hash((seq, proving, crc32(kind), crc32(line)))  # of integers, so the same each time
        digests[opened] = hash((digests[opened], row))
        if kind == b"run":
            with_runs.add(proving)
        elif kind == b"proving" or kind == b"calibration":
            opened, digests[seq] = seq, hash((digests[seq], before, row))
        if proving and proving != opened:
            digests[proving] = hash((digests[proving], row))
        before = row
    return digests, with_runs
