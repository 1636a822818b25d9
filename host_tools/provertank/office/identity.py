"""One meter through the years: its names, its provings, and what people have stated of it."""

import hashlib
from dataclasses import dataclass, field
from typing import Final, Literal, NamedTuple, cast

from provertank.archive.notes import MeterKey, Particulars, folded, meter_key
from provertank.office.entry import Entry

When = tuple[int, int]  # a time, and then a count that sorts the facts of one second

# Both a proving and a person can state these, and the newer holds.
DESCRIBED: Final = ("serial", "make", "model", "product", "seal")
TEXTS: Final = ("serial", "make", "model", "product", "seal", "address", "phone")
OF_SITE: Final = ("address", "phone")  # A proving gives these only where the list does not.
_UID_DIGITS = 12


class Names(NamedTuple):
    customer: str
    site: str
    id: str

    @property
    def key(self) -> MeterKey:
        return meter_key(*self)

    def __str__(self) -> str:
        return ", ".join(filter(None, (self.id, self.customer, self.site)))


class Statement(NamedTuple):
    """Particulars that were loaded or typed."""

    when: When
    values: Particulars
    is_by_hand: bool = False


class Event(NamedTuple):
    """Something other than a proving that happened to a meter."""

    time: int
    text: str
    who: str = ""
    why: str = ""


def when_of(entry: Entry) -> When:
    """Return a proving's place among the facts. A controller's come first in their second."""
    return entry.order, entry.place if entry.is_typed else -1


def named_at(entry: Entry) -> When:
    """Return when a proving's meter was named. A typed one has the names of the day of typing."""
    return (entry.typed_at, entry.place) if entry.is_typed else when_of(entry)


def uid_of(key: MeterKey, number: int) -> str:
    """Return the lasting identity of the `number`th meter that was first known by these names."""
    return hashlib.sha256(ascii((key, number)).encode()).hexdigest()[:_UID_DIGITS]


@dataclass(eq=False, slots=True)
class Identity:
    uid: str
    names: Names  # as they are now
    provings: list[Entry] = field(default_factory=list)  # oldest first
    statements: list[Statement] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    serial: str = ""  # folded, like the next
    former_serials: tuple[str, ...] = ()
    is_serial_proved: bool = False  # read off its plate at a proving, and not only listed
    # The references of provings that gave no serial number while another meter had its names.
    perhaps_anothers: tuple[str, ...] = ()
    is_listed: bool = False  # it was on the firm's list before any proving
    is_retired: bool = False
    predecessor: "Identity | None" = None  # that it replaced
    installed: str = ""  # the first day on which it is known to have stood in that one's place
    # Where an amendment took one of its provings, if nobody said whether that is another meter.
    perhaps_now: "Identity | None" = None
    last_seen: When = (0, 0)

    @property
    def revision(self) -> int:
        return len(self.events) + len(self.statements)

    def take_serial(self, serial: str, is_proved: bool) -> None:
        serial = folded(serial)
        if serial != self.serial:
            self.former_serials += (self.serial,)
            self.serial, self.is_serial_proved = serial, False
        self.is_serial_proved |= is_proved and bool(serial)

    def state(self, statement: Statement) -> None:
        self.statements.append(statement)
        self.last_seen = max(self.last_seen, statement.when)
        self.is_retired = statement.values.get("retired", self.is_retired)
        if "serial" in statement.values:
            self.take_serial(statement.values["serial"], is_proved=False)

    def stated(self) -> tuple[Particulars, dict[str, Statement]]:
        """Return the last value stated for each particular, and the statement that gave it.

        A list that is loaded again repeats its old dates and factors, which are then no news.
        """
        values: dict[str, object] = {}
        sources: dict[str, Statement] = {}
        for statement in sorted(self.statements, key=lambda each: each.when):
            for name, value in statement.values.items():
                is_news = statement.is_by_hand or values.get(name) != value
                if is_news or name in (*DESCRIBED, "retired"):
                    values[name], sources[name] = value, statement
        return cast(Particulars, values), sources

    def particulars(self) -> Particulars:
        """Return the particulars as they stand: the newest fact wins, stated or proved."""
        values, sources = self.stated()
        self._add_proved(values, sources)
        if values.get("retired") and self.provings:
            values["retired"] = sources["retired"].when > when_of(self.provings[-1])
        if "due" in sources:
            later = {name for name, each in sources.items() if each.when > sources["due"].when}
            has_start = bool(self.provings or values.get("last_proved"))
            if "last_proved" in later or ("interval" in later and has_start):
                del values["due"]
        return values

    def _add_proved(self, values: Particulars, sources: dict[str, Statement]) -> None:
        """Add to the stated particulars those that a later proving recorded."""
        for name in DESCRIBED:
            proved = next((each for each in reversed(self.provings) if getattr(each, name)), None)
            if proved and (name not in sources or sources[name].when < when_of(proved)):
                values[name] = getattr(proved, name)
        if self.provings and not (last := self.provings[-1]).renamings:  # or its job was another's
            for key in OF_SITE:
                is_news = key not in sources or sources[key].when < when_of(last)
                if getattr(last, key) and is_news and not values.get(key):
                    values[key] = getattr(last, key)

    def is_newer_than(self, name: Literal["due", "factor"], proving: Entry) -> bool:
        """Say whether a particular was stated after a proving, by someone who knew of it.

        A line that gives an earlier day as that of the last proving was written before it.
        """
        source = self.stated()[1].get(name)
        if not source or source.when < when_of(proving):
            return False
        if source.when < named_at(proving):  # The list was loaded before the sheet was typed in.
            return source.values.get("last_proved", "") >= proving.day
        return source.values.get("last_proved", proving.day) >= proving.day
