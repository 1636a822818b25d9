"""Reads what is new in an archive, for the names and dates by which its provings are found."""

import json
from contextlib import suppress
from functools import partial
from itertools import chain, groupby

from provertank.archive import Archive, Finding, Proving, reading, typed
from provertank.archive.database import JournalRow
from provertank.errors import UserError
from provertank.office import equipment, stamps
from provertank.office.entry import Entry, Naming, product_of
from provertank.office.index import Index, Memo
from provertank.office.progress import tracked

_MOST_RECORDS = 10**10  # in one journal
_Unread = tuple[JournalRow, int, Entry]  # an opening's place, and its entry with no names yet


def scan(archive: Archive, general: list[Finding], index: Index, state: int) -> list[Entry]:
    """Return an entry for each proving, oldest first. Only new or changed ones are decoded.

    `state` is the stamp of the whole archive. While it holds, no record is read.
    """
    journal_stamps: Memo[int] = Memo(index, "journals")
    kept: Memo[list[Entry]] = Memo(index, "provings")
    found: dict[JournalRow, list[Entry]] = {}
    changed: dict[JournalRow, int] = {}
    unread: list[_Unread] = []
    for journal in archive.journals():
        stamp_now = partial(stamps.of_journal, archive, journal, general)
        stamp = journal_stamps.get(str(journal.id), state, stamp_now)
        kept_stamp, found[journal] = _last(kept, str(journal.id))
        if kept_stamp != stamp:
            changed[journal] = stamp
            found[journal], its_unread = _sifted(archive, journal, general, found[journal])
            unread += its_unread
    for journal, seq, entry in tracked(archive.folder, "Indexing provings", unread):
        if proving := archive.opening(journal, seq):
            found[journal].append(_named(proving, entry))
    for journal, stamp in changed.items():
        kept.keep(str(journal.id), stamp, found[journal])

    kept_stamp, typed_entries = _last(kept, typed.PREFIX)
    if kept_stamp != state:
        typed_entries = _typed_entries(archive, general, typed_entries)
        kept.keep(typed.PREFIX, state, typed_entries)
    entries = chain(*found.values(), typed_entries)
    return sorted(entries, key=lambda entry: (entry.order, entry.place))


def _last(kept: Memo[list[Entry]], key: str) -> tuple[int | None, list[Entry]]:
    """Return the stamp and the entries that were last kept under this key, if there are any."""
    stamp, rows = kept.last(key)
    return stamp, list(map(Entry._make, rows or ()))


def _sifted(
    archive: Archive, journal: JournalRow, general: list[Finding], earlier: list[Entry]
) -> tuple[list[Entry], list[_Unread]]:
    """Return a journal's earlier entries that still hold, and the provings that must be read."""
    known = {entry.reference: entry for entry in earlier}
    timeline = archive.timeline(journal)
    holding, unread = [], []
    for seq, stamp in stamps.of_openings(archive, journal, general):
        reference, order = f"{journal.name}-{seq}", timeline[seq].order
        place = journal.id * _MOST_RECORDS + seq % _MOST_RECORDS
        entry = known.get(reference)
        if entry and entry.stamp == stamp and entry.order == order:
            holding.append(entry)
        else:
            unread.append((journal, seq, Entry(reference, stamp, order, place)))
    return holding, unread


def _typed_entries(archive: Archive, general: list[Finding], earlier: list[Entry]) -> list[Entry]:
    known = {entry.reference: entry for entry in earlier}
    entries = []
    for reference, stamp in stamps.of_typed(archive, general):
        if reference in known and known[reference].stamp == stamp:
            entries.append(known[reference])
            continue
        proving = archive.typed_proving(reference)
        first, next_due = proving.versions[0], _text(proving.sheet.get("next_due"))
        _, count = first["order"]
        entry = Entry(reference, stamp, proving.order, count)
        entries.append(_named(proving, entry._replace(typed_at=first["time"], next_due=next_due)))
    return entries


def _named(proving: Proving, entry: Entry) -> Entry:
    """Return the entry with its names. One that makes no sense stays bare, and hides no other."""
    with suppress(UserError), reading(proving):
        setup, meter = proving.setup, proving.setup.get("meter", {})
        return entry._replace(
            simulated=proving.simulated,
            kind=_text(proving.kind),
            controller="" if entry.is_typed else _text(proving.controller),
            day=_text(proving.likely_day),
            customer=_text(setup.get("customer")),
            site=_text(setup.get("site")),
            meter=_text(meter.get("id")),
            serial=_text(meter.get("serial")),
            make=_text(meter.get("make")),
            model=_text(meter.get("model")),
            product=_text(product_of(setup.get("liquid", {}))),
            seal=_text(proving.seals[1] or proving.seals[0]),
            address=_text(setup.get("address")),
            phone=_text(setup.get("phone")),
            tank=_text(setup["tank"].get("id")),
            kit=json.dumps(equipment.used(proving)),
            renamings=_renamings(proving),
        )
    return entry


def _renamings(proving: Proving) -> str:
    """Return the names of a meter as recorded, and after each amendment of them, as JSON."""
    changes = [change for change in proving.changes if change.field in Naming._fields]
    if not changes or proving.kind != "proving":
        return ""
    now = proving.particulars() | {"meter": proving.setup["meter"]["id"]}
    now |= {change.field: change.old for change in reversed(changes)}
    namings = [Naming(now["customer"], now["site"], now["meter"], now["serial"])]
    for _, made in groupby(changes, lambda change: change.revision):
        for change in made:
            now[change.field], note = change.new, change.amendment
        time, count = note.get("order", (note["time"], 0))
        names = now["customer"], now["site"], now["meter"], now["serial"]
        namings.append(
            Naming(*names, time, count, note.get("whole_meter"), note["who"], note["why"])
        )
    return json.dumps(namings)


def _text(value: object) -> str:
    """Return a record's value as text that SQLite can hold, even if the record was edited."""
    return str(value or "").encode(errors="replace").decode()
