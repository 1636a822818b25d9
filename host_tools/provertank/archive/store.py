"""Reads an archive: stored lines, decoded records and whole provings, all streamed."""

import heapq
import re
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import cast

import platformdirs

from prover.errors import InputError
from prover.records import codec
from prover.shapes.records import Envelope, Record
from provertank.archive import copies, dating, heads, typed
from provertank.archive.database import (
    FILE_NAME,
    LINE,
    ArchiveDamaged,
    JournalRow,
    journals,
    open_database,
)
from provertank.archive.intake import Intake
from provertank.archive.notes import DEFAULT_INTERVAL, Notebook, as_text
from provertank.archive.proving import Notes, Proving, assemble, signature
from provertank.errors import UserError
from provertank.output import terminal

LAST_SEQ = 2**63 - 1

_OPENINGS = (
    f"SELECT seq, {LINE} FROM records WHERE kind IN ('proving', 'calibration') AND journal = ?"
    " AND typeof(seq) = 'integer'"
)
# A meter that was chosen and left with no run is no proving.
_HAS_RUN = (
    " AND EXISTS (SELECT 1 FROM records AS run WHERE run.journal = records.journal"
    " AND run.proving = records.seq AND +run.kind = 'run')"
)
_PAPERWORK = "kind IN ('particulars', 'closing')"
_REFERENCE = re.compile(r"(?:([0-9a-f.]+)-)?([0-9]{1,10})")


class Attributed(Envelope):
    """A record of any kind, whose body is there too."""

    kind: str
    controller: str


class Archive:
    def __init__(self, folder: Path, database: sqlite3.Connection) -> None:
        self.folder = folder
        self.database = database
        self._damaged: set[str] = set()
        self._state: object = None  # of the database, when the next two were read
        self._notebook: Notebook | None = None
        self._timelines: dict[int, dict[int, dating.Dated]] = {}

    def journals(self) -> list[JournalRow]:
        return journals(self.database)

    def journal_of(self, proving: Proving) -> JournalRow:
        name = proving.reference.rpartition("-")[0]
        return next(journal for journal in self.journals() if journal.name == name)

    def notebook(self) -> Notebook:
        self._forget_if_changed()
        self._notebook = self._notebook or Notebook(self.database)
        return self._notebook

    def timeline(self, journal: JournalRow) -> dict[int, dating.Dated]:
        self._forget_if_changed()
        if journal.id not in self._timelines:
            self._timelines[journal.id] = dating.timeline(self.database, journal)
        return self._timelines[journal.id]

    def intake(self, identity: str, controller: str, board: str) -> Intake:
        return Intake(self.database, self.folder, identity, controller, board)

    def count(self) -> int:
        return int(self.database.execute("SELECT count(*) FROM records").fetchone()[0])

    def lines(self) -> Iterator[bytes]:
        """Yield each record as its controller stored it, newline included, journal by journal."""
        for (line,) in self.database.execute(f"SELECT {LINE} FROM records ORDER BY journal, seq"):
            yield line

    def typed_lines(self) -> Iterator[bytes]:
        """Yield the notes of each typed proving, withdrawn or not, as lines of JSON."""
        for reference in self.notebook().ever_typed:
            proving = self.typed_proving(reference)
            for note in proving.versions[0], *proving.revisions:
                yield as_text(note).encode() + b"\n"

    def records(self, kind: str | None = None) -> Iterator[Attributed]:
        """Yield decoded records in the order of `lines`, each with its `controller` added."""
        query = (
            f"SELECT seq, {LINE} FROM records"
            " WHERE journal = :journal AND ifnull(kind = :kind, TRUE) ORDER BY seq"
        )
        for journal in self.journals():
            rows = self.database.execute(query, {"journal": journal.id, "kind": kind})
            for record, _ in self._readable(journal, rows):
                yield cast(Attributed, {**record, "controller": journal.controller})

    def provings(self) -> Iterator[Proving]:
        """Yield all provings, oldest first. Within a journal that is by number, not by clock."""
        streams = [self._dated_provings(journal) for journal in self.journals()]
        streams.append((proving.order, proving) for proving in self.typed_provings())
        for _, proving in heapq.merge(*streams, key=lambda dated: dated[0]):
            yield proving

    def typed_provings(self) -> list[typed.TypedProving]:
        """Return the provings that were typed, oldest first."""
        found = map(self.typed_proving, self.notebook().typed)
        return sorted(found, key=lambda proving: (proving.order, proving.versions[0]["order"]))

    def typed_proving(self, reference: str) -> typed.TypedProving:
        notebook = self.notebook()
        first, *_ = versions = notebook.ever_typed[reference]
        place = first["identity"], first["first"]
        notes: Notes = {
            "reference": reference,
            "controller": typed.CONTROLLER,
            "doubt": None,
            "amendments": notebook.amendments.get(first["opening"], []),
            "accepted": [n for n in notebook.acceptances if (n["identity"], n["first"]) == place],
            "interval": DEFAULT_INTERVAL,
        }
        return typed.assemble([as_text(note).encode() + b"\n" for note in versions], notes)

    def typed_numbers(self, series: str) -> list[int]:
        """Return the numbers that have been given in a series, even to notes that are now lost."""
        places = [(note["identity"], note["first"]) for note in self.notebook().worksheets]
        places += [(each.identity, each.first) for each in heads.listed_notes(self.folder).values()]
        return [number for identity, number in places if identity == series]

    def proving(self, reference: str | None) -> Proving:
        """Return the proving with this reference, as `prover list` shows it, or the newest."""
        if reference is None:
            return self._newest_proving()
        given = reference.strip().lower()
        if given.startswith(typed.PREFIX) and (known := self.notebook().typed_reference(given)):
            if known not in self.notebook().typed:
                withdrawal = self.notebook().ever_typed[known][-1]
                raise UserError(f"{known} was withdrawn {signature(withdrawal)}")
            return self.typed_proving(known)
        match = _REFERENCE.fullmatch(given)
        found = [
            proving
            for journal in self.journals()
            if match and match[1] in (None, journal.name)
            for proving in self._provings_of(journal, f"AND seq = {int(match[2])}")
        ]
        if len(found) > 1:
            choices = " or ".join(proving.reference for proving in found)
            raise UserError(f"several controllers have a proving {reference}; give {choices}.")
        if not found:
            raise UserError(f"the archive has no proving {reference!r}; `prover list` shows them.")
        return found[0]

    def opening(self, journal: JournalRow, seq: int) -> Proving | None:
        """Return a proving without its runs, for its names and date, or None if it is damaged."""
        return next(self._provings_of(journal, f"AND seq = {seq}", _PAPERWORK), None)

    def end_of(self, journal: JournalRow, last: int) -> int:
        """Return the last number that a proving may have used, given the last that it has.

        Its final runs may be the missing ones, so it reaches to where the next provably starts.
        """
        query = f"SELECT {LINE} FROM records WHERE journal = ? AND seq > ? ORDER BY seq"
        for (line,) in self.database.execute(query, (journal.id, last)):
            try:
                record = codec.decode(line)
            except InputError:
                continue
            opens = record["kind"] in ("proving", "calibration")
            start = record["seq"] if opens else record.get("proving")
            if isinstance(start, int) and start > last:
                return start - 1
        return LAST_SEQ

    def _forget_if_changed(self) -> None:
        state = self.database.execute("PRAGMA data_version").fetchone(), self.database.total_changes
        if state != self._state:
            self._state, self._notebook, self._timelines = state, None, {}

    def _newest_proving(self) -> Proving:
        last = [
            (self.timeline(journal)[proving.setup["seq"]].order, journal.id, proving)
            for journal in self.journals()
            for proving in self._provings_of(journal, "ORDER BY seq DESC LIMIT 1")
        ]
        last += [(each.order, 0, each) for each in self.typed_provings()[-1:]]
        if not last:
            raise UserError(f"the archive in {self.folder} has no proving; run `prover pull`.")
        _, _, newest = max(last)
        for _, _, other in last:
            doubt = other.notes["doubt"]
            if doubt and (other.setup["time"] or 0) > (newest.setup["time"] or 0):
                terminal.say(
                    f"warning: {other.reference} is not taken for the newest: "
                    f"{dating.describe(doubt)}."
                )
        return newest

    def _dated_provings(self, journal: JournalRow) -> Iterator[tuple[int, Proving]]:
        for proving in self._provings_of(journal, "ORDER BY seq"):
            yield self.timeline(journal)[proving.setup["seq"]].order, proving

    def _provings_of(
        self, journal: JournalRow, clause: str, wanted: str = "TRUE"
    ) -> Iterator[Proving]:
        openings = self.database.execute(f"{_OPENINGS}{_HAS_RUN} {clause}", (journal.id,))
        query = (
            f"SELECT seq, {LINE} FROM records WHERE journal = ? AND proving = ? AND {wanted}"
            " ORDER BY seq"
        )
        for seq, line in openings:
            members = self.database.execute(query, (journal.id, seq)).fetchall()
            if codec.sequence_number(line) not in (seq, None):
                continue  # It stands in another's place, which `verify` reports.
            try:
                proving = self._assemble(journal, seq, line, members)
            except InputError:
                if not list(self._readable(journal, [(seq, line)])):
                    continue
                members = [
                    (record["seq"], each) for record, each in self._readable(journal, members)
                ]
                proving = self._assemble(journal, seq, line, members)
            yield proving

    def _assemble(
        self, journal: JournalRow, seq: int, line: bytes, members: list[tuple[int, bytes]]
    ) -> Proving:
        notebook = self.notebook()
        accepted = notebook.accepted_in(journal.identity)
        last, _ = members[-1] if members else (seq, line)
        end = self.end_of(journal, last) if accepted else 0
        notes: Notes = {
            "reference": f"{journal.name}-{seq}",
            "controller": journal.controller,
            "doubt": self.timeline(journal)[seq].doubt,
            "amendments": notebook.amendments.get(codec.link(line), []),
            "accepted": [note for note in accepted if note["first"] <= end and note["last"] >= seq],
            "interval": DEFAULT_INTERVAL,
        }
        return assemble([line, *(member for _, member in members)], notes)

    def _readable(
        self, journal: JournalRow, rows: Iterable[tuple[int, bytes]]
    ) -> Iterator[tuple[Record, bytes]]:
        """Yield the records that can be decoded. A damaged one is reported once."""
        for seq, line in rows:
            try:
                record = codec.decode(line)
            except codec.NewerFormat:
                raise
            except InputError:
                name = f"{journal.name}-{seq}"
                if name not in self._damaged:
                    self._damaged.add(name)
                    terminal.say(
                        f"warning: record {name} is damaged and is left out; run `prover verify`."
                    )
            else:
                yield record, line


def default_folder() -> Path:
    return platformdirs.user_data_path("provertank", appauthor=False)


@contextmanager
def open_archive(
    folder: Path | None, create: bool = False, is_quiet: bool = False
) -> Iterator[Archive]:
    """Open the archive in `folder`, or in the user's data folder.

    Unless `is_quiet`, it warns of any conflicted copy beside the archive.
    """
    folder = folder or default_folder()
    try:
        if folder.is_file():
            raise UserError(f"{folder} is a file; give the archive's folder instead.")
        if create:
            folder.mkdir(parents=True, exist_ok=True)
        elif not (folder / FILE_NAME).is_file():
            if (folder / heads.FILE_NAME).exists():
                raise ArchiveDamaged(f"{folder / FILE_NAME} is gone; restore it from a backup.")
            raise UserError(
                f"there is no archive in {folder}; run `prover pull`, or give its folder with "
                "--archive."
            )
    except OSError as error:
        raise UserError(
            f"cannot keep an archive in {folder} ({error.strerror}); choose another folder."
        ) from None
    if not is_quiet:
        copies.warn_once(folder)
    with open_database(folder / FILE_NAME) as database:
        yield Archive(folder, database)
