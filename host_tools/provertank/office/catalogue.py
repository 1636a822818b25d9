"""Finds provings and gives their verdicts, without working through the whole archive each time."""

import gc
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from provertank.archive import (
    Archive,
    Proving,
    open_archive,
    verify_proving,
)
from provertank.archive.notes import DEFAULT_INTERVAL, Notebook, folded
from provertank.archive.verification import general_findings
from provertank.assess.summaries import ProvingSummary, summarise
from provertank.errors import UserError
from provertank.office import equipment, stamps
from provertank.office.entry import Entry as Entry
from provertank.office.identity import Identity, Names
from provertank.office.index import Index, Memo, Value
from provertank.office.progress import Item, tracked
from provertank.office.roll import Roll
from provertank.office.scanning import scan
from provertank.office.standing import RENEWING, entered_due, standing
from provertank.output import clock


@dataclass(frozen=True)
class Filter:
    """Chooses provings. An empty field lets all through; case and spacing do not matter."""

    customer: str = ""  # any part of the name
    site: str = ""  # likewise
    meter: str = ""  # its whole id, or its serial number
    verdict: str = ""
    since: str = ""  # days, both included
    until: str = ""


def period(option: str, typed: str) -> tuple[str, str]:
    """Return the first and last days of a day, a month or a year; empty if nothing is typed."""
    if not typed:
        return "", ""
    if re.fullmatch(r"[0-9]{4}", typed):
        return f"{typed}-01-01", f"{typed}-12-31"
    if re.fullmatch(r"[0-9]{4}-(0[1-9]|1[0-2])", typed):
        return f"{typed}-01", f"{typed}-31"
    from provertank.inputs import Problem, dates

    try:
        day = clock.today().isoformat() if typed.lower() == "today" else dates.date(typed)
    except Problem as problem:
        raise UserError(f"{option}: {problem}.") from None
    return day, day


class Catalogue:
    """An archive with its index, as it was when this was made. Closing it saves the index."""

    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self._index = Index(archive.folder)
        self._state = stamps.of_archive(archive)
        self._general = general_findings(archive)
        self._summaries: Memo[ProvingSummary] = self.memo("verdicts")
        self._rolls: dict[bool, tuple[Notebook, Roll]] = {}
        with collector_paused():
            self.entries = scan(archive, self._general, self._index, self._state)  # oldest first
        self._index.save()

    def memo(self, subject: str) -> Memo[Value]:
        """Return a place in the index for results that are slow to work out."""
        return Memo(self._index, subject)

    def tracked(self, label: str, items: Sequence[Item]) -> Iterator[Item]:
        """Yield the items, and show the progress if the work on them is long."""
        return tracked(self.archive.folder, label, items)

    def close(self) -> None:
        self._index.close()

    def roll(self, simulated: bool = False) -> Roll:
        """Return the meters as the notes now have them, with or without simulated provings."""
        notebook = self.archive.notebook()
        if simulated not in self._rolls or self._rolls[simulated][0] is not notebook:
            self._rolls[simulated] = notebook, self.new_roll(simulated)
        return self._rolls[simulated][1]

    def new_roll(self, simulated: bool = False) -> Roll:
        """Return a roll of the meters that the caller may change."""
        entries = [entry for entry in self.entries if simulated or not entry.simulated]
        with collector_paused():
            return Roll(entries, self.archive.notebook().about_meters)

    def meter_of(self, entry: Entry) -> Identity | None:
        """Return the meter that a proving belongs to, whatever it has been called since.

        It is asked of every proving in turn, so it does not look for newer notes as `roll` does.
        """
        if entry.simulated not in self._rolls:
            self.roll(entry.simulated)
        _, roll = self._rolls[entry.simulated]
        return roll.owners.get(entry.reference)

    def proving(self, reference: str | None) -> Proving:
        """Return a proving as `Archive.proving` does, with what its next due date depends on."""
        proving = self.archive.proving(reference)
        meter = self.roll(proving.simulated).owners.get(proving.reference)
        if meter:
            stated = meter.particulars()
            proving.notes["interval"] = stated.get("interval", DEFAULT_INTERVAL)
            references = [entry.reference for entry in meter.provings]
            *earlier, own = meter.provings[: references.index(proving.reference) + 1]
            debts = standing(meter, [*earlier, own], self.summary).debts
            if debts and self.summary(own).get("due_effect") in RENEWING:
                owed = "; ".join(debt.text for debt in debts)
                proving.notes["outstanding"] = owed
            is_deciding = standing(meter, meter.provings, self.summary).renewal == own
            if is_deciding and (day := entered_due(meter, own)):
                proving.notes["due"] = day
        return proving

    def held(self) -> list[equipment.Held]:
        """Return the certificates that the controllers' settings cited when last pulled."""

        def read() -> list[equipment.Held]:
            journals = self.archive.journals()
            return [held for each in journals for held in equipment.held(self.archive, each)]

        memo: Memo[list[equipment.Held]] = self.memo("settings")
        return [
            equipment.Held(time, controller, tank, equipment.Certified(*item))
            for time, controller, tank, item in memo.get("", self._state, read)
        ]

    def find(self, wanted: Filter) -> Iterator[Entry]:
        """Yield the provings that match, by their own names or their meter's, newest first.

        Each is judged only when it is reached.
        """
        customer, site, meter = map(folded, (wanted.customer, wanted.site, wanted.meter))

        def fits(names: Names, serial: str) -> bool:
            its_customer, its_site, its_id = names.key
            is_there = customer in its_customer and site in its_site
            return is_there and meter in ("", its_id, folded(serial))

        def is_named(entry: Entry) -> bool:
            if fits(Names(entry.customer, entry.site, entry.meter), entry.serial):
                return True
            now = self.meter_of(entry)
            return now is not None and fits(now.names, now.serial)

        newest_first = self.entries[::-1]
        for entry in self.tracked("Judging provings", newest_first):
            if (
                (not (customer or site or meter) or is_named(entry))
                and wanted.since <= entry.day <= (wanted.until or entry.day)
                and (not wanted.verdict or self.summary(entry).get("verdict") == wanted.verdict)
            ):
                yield entry

    def visit(self, reference: str) -> list[Entry]:
        """Return all that was done for a proving's customer, at its site and on its day."""

        def occasion(entry: Entry) -> tuple[str, str, str, bool]:
            return entry.day, folded(entry.customer), folded(entry.site), entry.simulated

        own = [occasion(entry) for entry in self.entries if entry.reference == reference]
        return [entry for entry in self.entries if occasion(entry) in own]

    def summary(self, entry: Entry) -> ProvingSummary:
        # A calibration whose day is in doubt is held against today's.
        stamp = entry.stamp + (clock.today().toordinal() if entry.kind == "calibration" else 0)
        return self._summaries.get(entry.reference, stamp, lambda: self._summarise(entry))

    def _summarise(self, entry: Entry) -> ProvingSummary:
        proving = self.archive.proving(entry.reference)
        return summarise(proving, verify_proving(self.archive, proving, self._general))


@contextmanager
def collector_paused() -> Iterator[None]:
    """Hold off the garbage collector, which else takes much of the time in a large archive."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@contextmanager
def open_catalogue(folder: Path | None, create: bool = False) -> Iterator[Catalogue]:
    """Open an archive, as `open_archive` does, with its index."""
    with open_archive(folder, create) as archive:
        catalogue = Catalogue(archive)
        try:
            yield catalogue
        finally:
            catalogue.close()
