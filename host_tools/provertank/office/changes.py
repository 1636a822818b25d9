"""Adds meters to the firm's list, and edits, renames, moves, replaces and retires them.

Each change is a note, so nothing is erased and a merge brings it to other laptops. A function
that takes a meter raises `OutOfDate` if that meter has changed since it was read.
"""

import time
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from typing import Literal, NamedTuple, cast

from provertank.archive import Archive, notes
from provertank.archive.database import begin
from provertank.archive.notes import NewNames, Particulars, folded
from provertank.errors import OutOfDate, UserError
from provertank.office.catalogue import Catalogue, collector_paused
from provertank.office.equipment import Certified
from provertank.office.identity import OF_SITE, TEXTS, Identity, Names
from provertank.office.meter_list import RegisteredMeter, described
from provertank.office.roll import is_same_instrument
from provertank.office.standing import standing

LONGEST_INTERVAL = 120  # months
_CLOCK_SLACK = 86_400  # s, by which a controller's or another laptop's clock may be ahead


class Entered(NamedTuple):
    """One line of a list of meters."""

    customer: str
    site: str
    id: str
    values: Particulars


class Signature(NamedTuple):
    """Who makes a change, and why. Without a name, it is the laptop's user."""

    who: str | None = None
    why: str = ""


UNSIGNED = Signature()


class _Draft:
    """Notes that are written together. Each takes effect on `roll` as soon as it is added."""

    def __init__(self, catalogue: Catalogue, signature: Signature) -> None:
        self.roll = catalogue.new_roll()
        self.notes: list[notes.MeterNote] = []
        self._count = notes.count(catalogue.archive.database)
        self._now = round(time.time())
        self._who, self._why = notes.author(signature.who), notes.typed_text("--why", signature.why)

    def current(self, meter: RegisteredMeter) -> Identity:
        """Return the meter, provided that nobody has changed it since it was read."""
        found = self.roll.by_uid(meter.uid)
        if not found or found.revision != meter.revision:
            raise OutOfDate(f"meter {meter.names}")
        return found

    def about(self, names: Names, serial: str, *meters: Identity) -> notes.AboutMeter:
        """Return the start of a note that comes after all that is known of these meters."""
        seen = (meter.last_seen[0] for meter in meters)
        after = max([self._now, *(time for time in seen if time < self._now + _CLOCK_SLACK)])
        count = self._count + len(self.notes) + 1
        return notes.AboutMeter(
            customer=names.customer, site=names.site, id=names.id, serial=serial, revision=count,
            time=self._now, order=[after, count], who=self._who, why=self._why,
        )  # fmt: skip

    def add(self, note: notes.MeterNote) -> list[Identity]:
        self.notes.append(note)
        return self.roll.apply(note, (note["order"][0], note["order"][1]))

    def state(self, meter: Identity, values: Particulars) -> None:
        """Note those of the values that are news, or that a later fact had overruled."""
        news = _news(meter, values)
        for name in ("due", "factor"):
            if values.get(name) and _is_overruled(meter, name):
                news[name] = values[name]
        if news:
            about = self.about(meter.names, meter.serial, meter)
            self.add(_by_hand(about, "meter", news))


@contextmanager
def _drafting(catalogue: Catalogue, signature: Signature) -> Iterator[_Draft]:
    """Hold the archive's write lock, and store all the draft's notes at the end, or none."""
    archive = catalogue.archive
    begin(archive.database)
    try:
        with collector_paused():
            draft = _Draft(catalogue, signature)
            yield draft
            notes.add(archive.database, archive.folder, draft.notes)
    finally:
        archive.database.rollback()


def enter(archive: Archive, entries: Iterable[Entered], signature: Signature = UNSIGNED) -> int:
    """Add or update the meters of a list, all or none, and return how many lines brought news.

    Two lines with the same names and different serial numbers are two meters.
    """
    lines = [
        (_checked_names(Names(line.customer, line.site, line.id)), _checked(line.values))
        for line in entries
    ]
    with closing(Catalogue(archive)) as catalogue, _drafting(catalogue, signature) as draft:

        def doubt(line: tuple[Names, Particulars]) -> tuple[bool, bool]:
            serial, named = folded(line[1].get("serial", "")), draft.roll.named(line[0])
            return all(meter.serial != serial for meter in named), not named

        # Lines that match by serial number go first, and then those that match by their names as
        # they are now, so that no other line takes their meter.
        taken: set[Identity] = set()
        for names, values in catalogue.tracked("Entering meters", sorted(lines, key=doubt)):
            taken.update(_enter_line(draft, names, values, taken))
    return len(draft.notes)


def _enter_line(
    draft: _Draft, names: Names, values: Particulars, taken: set[Identity]
) -> list[Identity]:
    """Enter one line of a list, and return its meters. `taken` are those of the earlier lines."""
    serial = values.get("serial", "")
    meters = draft.roll.meant_by(names, serial)

    def is_anothers(meter: Identity) -> bool:
        if serial and meter.serial:
            return meter.serial != folded(serial)
        is_former_name = meter.names.key not in (names.key, draft.roll.as_renamed(names).key)
        return is_former_name and bool(names.site and meter.names.site)

    is_apart = any(meter in taken and is_anothers(meter) for meter in meters)
    if meters and not is_apart:
        news: Particulars = {}
        for meter in meters:
            # A list may go on giving the dates and the factor of the meter that this one replaced.
            news |= _news(meter, _news(meter.predecessor, values) if meter.predecessor else values)
        if not news and (not names.site or meters[0].names.site):
            return meters
        values = news
    note: notes.Registration = {
        **draft.about(names, serial, *meters),
        "kind": "meter",
        "values": values,
        "apart": is_apart,
        "by_hand": False,
    }
    return draft.add(note)


def add(
    catalogue: Catalogue, names: Names, values: Particulars, signature: Signature = UNSIGNED
) -> RegisteredMeter:
    """Add one new meter. It may share its names with another only if their serials differ."""
    names, values = _checked_names(names), _checked(values)
    serial = folded(values.get("serial", ""))
    with _drafting(catalogue, signature) as draft:
        for other in draft.roll.named(draft.roll.as_renamed(names)):
            if not serial or other.serial in ("", serial):
                raise UserError(
                    f"there is a meter {other.names} already; edit or replace that one, or tell "
                    "the two apart by their serial numbers."
                )
        about = draft.about(names, serial)
        (added,) = draft.add(_by_hand(about, "meter", values, apart=True))
    return described(added)


def edit(
    catalogue: Catalogue,
    meters: Iterable[RegisteredMeter],
    values: Particulars,
    signature: Signature = UNSIGNED,
) -> int:
    """Give meters these particulars, and return how many changed. An empty text clears one."""
    values = _checked(values)
    with _drafting(catalogue, signature) as draft:
        for meter in [draft.current(each) for each in meters]:
            _check_due(catalogue, meter, values.get("due"))
            draft.state(meter, values)
    return len(draft.notes)


def _check_due(catalogue: Catalogue, meter: Identity, day: str | None) -> None:
    """Refuse a new due date that the meter's last proving has already met."""
    if day and day != meter.particulars().get("due"):
        renewal = standing(meter, meter.provings, catalogue.summary).renewal
        if renewal and day <= renewal.day:
            raise UserError(
                f"meter {meter.names} was proved on {renewal.day}; give a due date after that day."
            )


def rename(
    catalogue: Catalogue,
    meter: RegisteredMeter,
    to: NewNames,
    signature: Signature = UNSIGNED,
    join: bool = False,
) -> RegisteredMeter:
    """Give a meter a new id, or move it to another site or customer, with all its history.

    If a meter has those names already, `join` says that the two are one and the same. One that
    moves takes the address and phone of its new site, as far as the meters there have them.
    """
    with _drafting(catalogue, signature) as draft:
        found = draft.current(meter)
        names = _checked_names(found.names._replace(**to))
        _refuse_clash(draft, found, names, join)
        has_moved = names.key[:2] != found.names.key[:2] and found.names.site and not join
        contact = _contact_at(draft, names) if has_moved else {}
        if names != found.names:
            about = draft.about(found.names, found.serial, found, *draft.roll.named(names))
            new = cast(NewNames, {key: getattr(names, key) for key in to})
            draft.add({**about, "kind": "renaming", "scope": "meter", "to": new})
            draft.state(found, contact)
    return described(found)


def _contact_at(draft: _Draft, names: Names) -> Particulars:
    """Return the address and phone of the meters at a site; empty where none of them has one."""
    there = [m for m in draft.roll.meters.values() if m.names.key[:2] == names.key[:2]]
    contact: Particulars = {}
    for name in OF_SITE:
        contact[name] = next(filter(None, (m.particulars().get(name) for m in there)), "")
    return contact


def rename_customer(
    catalogue: Catalogue, old: str, new: str, signature: Signature = UNSIGNED, join: bool = False
) -> int:
    """Rename a customer, and return how many meters it has. `join` is as for `rename`."""
    to: NewNames = {"customer": _required("the customer's new name", new)}
    return _rename_place(catalogue, "customer", Names(old, "", ""), to, signature, join)


def rename_site(
    catalogue: Catalogue,
    customer: str,
    old: str,
    new: str,
    signature: Signature = UNSIGNED,
    join: bool = False,
) -> int:
    """Rename a customer's site, and return how many meters it has."""
    to: NewNames = {"site": _required("the site's new name", new)}
    return _rename_place(catalogue, "site", Names(customer, old, ""), to, signature, join)


def _rename_place(
    catalogue: Catalogue,
    scope: Literal["site", "customer"],
    place: Names,
    to: NewNames,
    signature: Signature,
    join: bool,
) -> int:
    customer, site, _ = place.key
    with _drafting(catalogue, signature) as draft:
        meters = [m for m in draft.roll.meters.values() if folded(m.names.customer) == customer]
        if scope == "site":
            meters = [meter for meter in meters if folded(meter.names.site) == site]
        if not meters:
            raise UserError(
                f"no meter has the {scope} {place}; give the whole name, as "
                "`prover register show` lists it."
            )
        for meter in meters:
            _refuse_clash(draft, meter, meter.names._replace(**to), join)
        about = draft.about(meters[0].names._replace(id=""), "", *meters)
        draft.add({**about, "kind": "renaming", "scope": scope, "to": to})
    return len(meters)


def _refuse_clash(draft: _Draft, meter: Identity, names: Names, join: bool) -> None:
    if not join and any(is_same_instrument(meter, other) for other in draft.roll.named(names)):
        raise UserError(
            f"there is a meter {names} already; choose another name, or if the two are one "
            "meter, join their histories with --join."
        )


def replace(
    catalogue: Catalogue,
    meter: RegisteredMeter,
    values: Particulars,
    new_id: str = "",
    since: str = "",
    signature: Signature = UNSIGNED,
) -> RegisteredMeter:
    """Retire a meter, and return the new one that takes its place, interval and product.

    The provings from the day `since` on are the new one's. Until one passes it is unproved.
    """
    values = _checked(values)
    to: NewNames = {"id": _required("the new id", new_id)} if new_id else {}
    with _drafting(catalogue, signature) as draft:
        old = draft.current(meter)
        if old.serial and old.serial == folded(values.get("serial", "")):
            raise UserError(f"{values['serial']} is the old meter's serial; give the new one's.")
        about = draft.about(old.names, old.serial, old, *draft.roll.named(old.names._replace(**to)))
        _, new = draft.add(
            {**about, "kind": "replacement", "to": to, "values": values, "since": since}
        )
    return described(new)


def retire_equipment(
    catalogue: Catalogue, item: Certified, retired: bool = True, signature: Signature = UNSIGNED
) -> None:
    """Take a tank or an instrument out of use, or put it back."""
    with _drafting(catalogue, signature) as draft:
        about = draft.about(Names(item.kind, item.mark, item.id), "")
        values: Particulars = {"retired": retired}
        draft.notes.append(_by_hand(about, "equipment", values))


def _by_hand(
    about: notes.AboutMeter,
    kind: Literal["meter", "equipment"],
    values: Particulars,
    apart: bool = False,
) -> notes.Registration:
    return {**about, "kind": kind, "values": values, "apart": apart, "by_hand": True}


def _news(meter: Identity, values: Particulars) -> Particulars:
    """Return those of the values that differ from what is known of a meter."""
    known: dict[str, object] = {"retired": False, **meter.stated()[0]}
    if meter.provings:
        known |= meter.particulars()
    news = {name: value for name, value in values.items() if known.get(name, "") != value}
    return cast(Particulars, news)


def _is_overruled(meter: Identity, name: Literal["due", "factor"]) -> bool:
    """Say whether a proving or an interval has taken the place of what was stated."""
    if meter.provings and not meter.is_newer_than(name, meter.provings[-1]):
        return True
    return name not in meter.particulars()


def _required(what: str, text: str) -> str:
    if not (text := notes.typed_text(what, text)):
        raise UserError(f"{what} is empty; give one.")
    return text


def _checked_names(names: Names) -> Names:
    customer, site = (notes.typed_text("a name", text) for text in (names.customer, names.site))
    return Names(customer, site, _required("a meter's id", names.id))


def _checked(values: Particulars) -> Particulars:
    if not 1 <= values.get("interval", 1) <= LONGEST_INTERVAL:
        raise UserError(f"a meter's interval must be 1 to {LONGEST_INTERVAL} months.")
    checked = values.copy()
    for name in TEXTS:
        if name in values:
            checked[name] = notes.typed_text(f"the {name}", values[name])
    return checked
