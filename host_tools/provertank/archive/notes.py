"""What people add to an archive: amendments, acceptances, worksheets and facts about meters.

A note is named by the hash of its text and is never changed, so a merge is a union and gives the
same result in any order. Earlier releases copy notes of any kind when they merge, and pass over
the kinds that they do not know, as long as each has a `revision` and a `time`.
"""

import functools
import getpass
import hashlib
import itertools
import json
import sqlite3
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Literal, NotRequired, TypedDict, cast

from prover.shapes.results import Caution
from provertank.archive import heads
from provertank.archive.database import begin
from provertank.errors import UserError

DEFAULT_INTERVAL = 12  # months
_LONGEST_TEXT = 500

MeterKey = tuple[str, str, str]  # customer, site and id, as `folded` gives them
Order = list[int]  # a time, and then a count that sorts the notes of one second


class Signed(TypedDict):
    who: str
    time: int  # Unix seconds, by the laptop
    why: str


class Located(Signed):
    identity: str  # of the journal
    first: int  # the records that it is about
    last: int


class Amendment(Located):
    kind: Literal["amendment"]
    opening: str  # the link of the proving's first line, since laptops may number branches apart
    revision: int  # that it made on its own laptop
    values: dict[str, str]  # by field
    order: NotRequired[Order]
    whole_meter: NotRequired[bool]  # whether the meter takes the new names too, if that was said


class Typed(Located):
    """One version of a typed proving's worksheet. Its `identity` and `first` make its number."""

    kind: Literal["worksheet"]
    opening: str  # the digest of its first version, which is the same on any laptop
    revision: int
    order: Order
    sheet: str  # as JSON
    notices: list[Caution]  # that came of reading its runs from a spreadsheet
    values: dict[str, str]  # the names that a correction changes, as in an amendment
    withdrawn: NotRequired[bool]  # it was entered by mistake, and stays so until a later version


class Acceptance(Located):
    kind: Literal["acceptance"]
    finding: str  # its code
    cause: str
    text: str


class Particulars(TypedDict, total=False):
    serial: str
    make: str
    model: str
    product: str
    seal: str
    address: str
    phone: str
    interval: int  # months
    last_proved: str  # a day, of a proving that is not in the archive
    due: str  # a day, which holds until a later proving counts
    factor: str  # in its register
    retired: bool


class AboutMeter(TypedDict):
    """Names a meter as it was known when the note was written."""

    customer: str
    site: str
    id: str
    serial: NotRequired[str]  # tells apart two meters with the same names
    revision: int
    time: int
    order: NotRequired[Order]  # version 0.2 wrote none
    who: NotRequired[str]
    why: NotRequired[str]


class Registration(AboutMeter):
    """States particulars. For equipment, `customer` is its kind and `site` its certificate."""

    kind: Literal["meter", "equipment"]
    values: Particulars
    apart: NotRequired[bool]  # it is a new meter, even if another has the same names
    by_hand: NotRequired[bool]  # and not from a list, so even a value stated before is news


class NewNames(TypedDict, total=False):
    customer: str
    site: str
    id: str


class Renaming(AboutMeter):
    """Gives new names to one meter, or to all those of a site or of a customer."""

    kind: Literal["renaming"]
    scope: Literal["meter", "site", "customer"]
    to: NewNames


class Replacement(AboutMeter):
    """Retires a meter, and puts another in its place."""

    kind: Literal["replacement"]
    to: NewNames
    values: Particulars  # of the new one
    since: str  # the day from which provings are the new one's, or empty


MeterNote = Registration | Renaming | Replacement
Note = Amendment | Acceptance | Typed | MeterNote


@functools.lru_cache(maxsize=2**18)  # the names of 100,000 meters
def folded(name: str) -> str:
    """Return a name in the form that is compared, so that case and spacing do not matter."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def meter_key(customer: str, site: str, meter: str) -> MeterKey:
    return folded(customer), folded(site), folded(meter)


def typed_text(name: str, text: str) -> str:
    """Return a user's text on one line, or refuse it if it is too long or not plain."""
    text = " ".join(text.split())
    is_plain = text.isprintable() or all(unicodedata.category(c) not in ("Cc", "Cs") for c in text)
    if len(text) > _LONGEST_TEXT or not is_plain:
        raise UserError(f"{name} must be plain text of at most {_LONGEST_TEXT} characters.")
    return text


def author(who: str | None) -> str:
    """Return the name given, or else the login of the laptop's user, or else nothing."""
    try:
        return typed_text("--by", getpass.getuser() if who is None else who)
    except (OSError, KeyError, ImportError):
        return ""


def signed(who: str | None, why: str, time: int) -> Signed:
    """Return who does something, when and why. Both are required, since reports print them."""
    found: Signed = {"who": author(who), "time": time, "why": typed_text("--why", why)}
    if not found["who"] or not found["why"]:
        raise UserError("say who does this, with --by, and why, with --why; both are printed.")
    return found


def count(database: sqlite3.Connection) -> int:
    return int(database.execute("SELECT count(*) FROM notes").fetchone()[0])


def _name(text: bytes) -> str:
    return hashlib.sha256(text).hexdigest()[:32]


def digest(sheet: str) -> str:
    return _name(sheet.encode())


def as_text(note: Note) -> str:
    return json.dumps(note, sort_keys=True)


def _rows(database: sqlite3.Connection, kinds: tuple[str, ...]) -> list[tuple[str, bytes]]:
    """Return the name and text of the notes of some kinds, or of all if no kind is given."""
    query = "SELECT CAST(name AS TEXT), ifnull(CAST(note AS BLOB), x'') FROM notes"
    if kinds:
        # JSON escapes the quotes in a user's text, so no such text can pass for a kind.
        query += " WHERE " + " OR ".join("instr(note, ?)" for _ in kinds)
    return database.execute(query, [f'"kind": "{kind}"' for kind in kinds]).fetchall()


def intact(database: sqlite3.Connection) -> dict[str, bool]:
    """Return, by name, whether each note is as it was written."""
    return {name: _name(text) == name for name, text in _rows(database, ())}


def stored(database: sqlite3.Connection, *kinds: str) -> Iterator[tuple[str, Note]]:
    """Yield the notes of some kinds, or of all, with their names. Edited ones are left out."""
    for name, text in _rows(database, kinds):
        if _name(text) == name:
            yield name, json.loads(text)


def add(database: sqlite3.Connection, folder: Path, notes: Iterable[Note]) -> int:
    """Commit the notes that are new, and return how many. One that was edited is restored."""
    begin(database)
    texts = map(as_text, notes)
    added = database.executemany(
        "INSERT INTO notes VALUES (?, ?)"
        " ON CONFLICT (name) DO UPDATE SET note = excluded.note WHERE note != excluded.note",
        sorted((_name(text.encode()), text) for text in texts),
    ).rowcount
    database.commit()
    begin(database)  # The lock keeps two programs from undoing each other's list.
    places = {
        name: heads.Place(note["identity"], note["first"], note["last"])
        for name, note in stored(database, "amendment", "acceptance", "worksheet")
        if note["kind"] == "amendment"
        or note["kind"] == "acceptance"
        or note["kind"] == "worksheet"
    }
    heads.list_notes(folder, places)
    database.commit()
    return added


class Notebook:
    """An archive's notes, sorted for look-up. Of two that disagree the later revision holds."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self.amendments: dict[str, list[Amendment]] = defaultdict(list)  # by opening
        self.acceptances: list[Acceptance] = []
        for note in self._sorted("amendment", "acceptance"):
            if note["kind"] == "amendment":
                self.amendments[note["opening"]].append(note)
            elif note["kind"] == "acceptance":
                self.acceptances.append(note)

    @functools.cached_property
    def about_meters(self) -> list[MeterNote]:
        """Return the notes about meters.

        They are read only when asked for, since they can be many.
        """
        return cast(list[MeterNote], self._sorted("meter", "renaming", "replacement"))

    @functools.cached_property
    def about_equipment(self) -> list[Registration]:
        return cast(list[Registration], self._sorted("equipment"))

    @functools.cached_property
    def worksheets(self) -> list[Typed]:
        return cast(list[Typed], self._sorted("worksheet"))

    @functools.cached_property
    def typed(self) -> dict[str, list[Typed]]:
        """Return the versions of each typed proving's worksheet, oldest first, by its reference.

        A worksheet that two laptops added is one proving, with the earlier number. One that was
        added, and then given as another's correction, is no proving of its own.
        """
        return {
            reference: versions
            for reference, versions in self.ever_typed.items()
            if not versions[-1].get("withdrawn")
        }

    @functools.cached_property
    def ever_typed(self) -> dict[str, list[Typed]]:
        """Return the versions of each typed proving's worksheet, oldest first, by its reference.

        A worksheet that two laptops added is one proving, with the earlier number. One that was
        added, and then given as another's correction, is no proving of its own.
        """
        by_opening: dict[str, list[Typed]] = {}
        for note in self.worksheets:
            if note["revision"] > 1 or note["opening"] not in by_opening:
                by_opening.setdefault(note["opening"], []).append(note)
        corrections = {note["sheet"] for _, *later in by_opening.values() for note in later}
        found: dict[str, list[Typed]] = {}
        for first, *later in by_opening.values():
            series, number = first["identity"], first["first"]
            # A folder that was put back from an old copy may have given a number twice.
            twins = (f"{series}.{count}-{number}" for count in itertools.count(2))
            references = itertools.chain([f"{series}-{number}"], twins)
            found[next(each for each in references if each not in found)] = [first, *later]
        return {
            reference: versions
            for reference, versions in found.items()
            if len(versions) > 1 or versions[0]["sheet"] not in corrections
        }

    def accepted_in(self, identity: str) -> list[Acceptance]:
        """Return the acceptances of findings in one journal, or in one series of typed provings."""
        return [note for note in self.acceptances if note["identity"] == identity]

    def typed_reference(self, given: str) -> str | None:
        """Return the reference of the typed proving that has, or once had, this number."""
        if given in self.ever_typed:
            return given
        for note in self.worksheets:
            if given == f"{note['identity']}-{note['first']}":
                for reference, versions in self.ever_typed.items():
                    if any(version["sheet"] == note["sheet"] for version in versions):
                        return reference
        return None

    def _sorted(self, *kinds: str) -> list[Note]:
        found = stored(self._database, *kinds)
        return [note for _, note in sorted(found, key=lambda each: (_precedence(each[1]), each[0]))]


def _precedence(note: Note) -> tuple[int, int]:
    if note["kind"] == "acceptance":
        return 0, note["time"]
    return note["revision"], note["time"]
