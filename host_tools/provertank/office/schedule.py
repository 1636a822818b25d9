"""Says when each meter must be proved, and each tank and instrument calibrated."""

import functools
import json
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from datetime import date, timedelta
from typing import Literal, TypedDict

from provertank.archive import Archive, is_simulated, typed
from provertank.archive.notes import folded
from provertank.archive.proving import months_after
from provertank.errors import UserError
from provertank.office import equipment
from provertank.office.catalogue import Catalogue
from provertank.office.entry import Entry
from provertank.office.equipment import Certified, Equipment
from provertank.office.meter_list import RegisteredMeter, meters
from provertank.office.standing import entered_due, standing
from provertank.output import clock

DEFAULT_NOTICE = 30  # days
_MANY_RECORDS = 500
_LAST = "9999"  # sorts after every day

# "unproved" has no proving that counts since it was listed or adjusted; "unknown" has no expiry.
Status = Literal["failed", "overdue", "unproved", "due", "unknown", "valid"]


class Due(TypedDict):
    kind: str  # "meter", "tank", "thermometer", "gauge" or "measure"
    id: str
    uid: str  # this and the next three are empty but for a meter
    customer: str
    site: str
    serial: str
    status: Status
    due: str | None  # the last valid day, or that of the proving that left it due at once
    last: str | None  # the day of the proving that decides
    reference: str | None  # of that proving
    interval: int | None  # months
    note: str


def due(
    catalogue: Catalogue,
    within: int | None = DEFAULT_NOTICE,
    today: date | None = None,
    simulated: bool = False,
) -> list[Due]:
    """Return what needs work within so many days, the longest overdue first; for None, all."""
    today = today or clock.today()
    notice = DEFAULT_NOTICE if within is None else within
    in_use = [meter for meter in meters(catalogue, simulated=simulated) if not meter.retired]
    found = [
        meter_due(catalogue, meter, notice, today)
        for meter in catalogue.tracked("Judging meters", in_use)
    ]
    _mark_namesakes(in_use, found)
    _mark_moved(in_use, found)
    real = firms_equipment(catalogue)
    for each in firms_equipment(catalogue, simulated) if simulated else real:
        if not equipment.is_retired(each, catalogue.archive.notebook().about_equipment):
            found.append(_equipment_due(each.item, each not in real, notice, today))

    def urgency(row: Due) -> str:
        if row["status"] == "unknown":
            return _LAST
        return row["due"] or today.isoformat()

    if within is not None:
        found = [row for row in found if row["status"] not in ("valid", "unknown")]
    return sorted(found, key=urgency)


def prepare(archive: Archive, added: int) -> None:
    """Build the index now if many records were added, so that no later question waits for it."""
    if added > _MANY_RECORDS:
        with closing(Catalogue(archive)) as catalogue:
            due(catalogue)


def meter_due(
    catalogue: Catalogue,
    meter: RegisteredMeter,
    notice: int = DEFAULT_NOTICE,
    today: date | None = None,
) -> Due:
    """Return when a meter is due, and which proving decides that."""
    found = Due(
        kind="meter", id=meter.id, uid=meter.uid, customer=meter.customer, site=meter.site,
        serial=meter.serial, status="unproved", due=None, last=meter.last_proved or None,
        reference=None, interval=meter.interval, note="",
    )  # fmt: skip
    summary = functools.cache(catalogue.summary)
    stands = standing(meter.identity, meter.provings, summary)
    notes = ["SIMULATED"] if any(entry.simulated for entry in meter.provings) else []
    if other := meter.identity.perhaps_now:
        notes.append(f"is it now {other.names}? A proving of it was amended so")
    if stands.debts:
        debt = max(stands.debts, key=lambda each: each.has_failed)
        found |= {"due": debt.entry.day, "last": debt.entry.day, "reference": debt.entry.reference}
        found["status"] = "failed" if debt.has_failed else "unproved"
        return found | {"note": "; ".join(notes + [debt.text for debt in stands.debts])}
    if stands.passed_over:
        is_verified = summary(stands.passed_over)["verified"]
        flaw = "incomplete" if is_verified else "not verified"
        notes.append(f"{stands.passed_over.reference} is {flaw}")
    if stands.renewal:
        found |= {"last": stands.renewal.day, "reference": stands.renewal.reference}
        if stands.renewal.is_typed:
            notes.append(typed.MARK)
        if summary(stands.renewal)["clock"]:
            notes.append("its date is in doubt")
    if day := _last_valid_day(meter, stands.renewal):
        if stands.renewal and day == meter.due:
            notes.append("its due date was entered after that proving")
        found |= {"due": day, "status": _status(day, notice, today or clock.today())}
    return found | {"note": "; ".join(notes)}


def _last_valid_day(meter: RegisteredMeter, renewal: Entry | None) -> str | None:
    """Return the day that was stated, if that is the newest fact, or else the interval's end."""
    if not renewal:
        if meter.due or not meter.last_proved:
            return meter.due or None
        return months_after(meter.last_proved, meter.interval)
    stated = entered_due(meter.identity, renewal) or renewal.next_due
    return stated or months_after(renewal.day, meter.interval)


def _mark_namesakes(in_use: list[RegisteredMeter], rows: list[Due]) -> None:
    """Add the serial number to the rows of meters that have the same names as another."""
    namesakes = defaultdict(list)
    for meter, row in zip(in_use, rows, strict=True):
        namesakes[meter.names.key].append(row)
    for same in namesakes.values():
        for row in same if len(same) > 1 else ():
            said = f"serial {row['serial'] or 'not known'}, one of {len(same)} with this id"
            row["note"] = "; ".join(filter(None, [row["note"], said]))


def _mark_moved(in_use: list[RegisteredMeter], rows: list[Due]) -> None:
    """Ask whether a meter has moved, if its customer has its id and serial at a later site."""
    alike = defaultdict(list)
    for meter, row in zip(in_use, rows, strict=True):
        if meter.serial:
            alike[folded(meter.customer), folded(meter.id), folded(meter.serial)].append(
                (meter, row)
            )
    for same in alike.values():
        *earlier, (latest, _) = sorted(same, key=lambda each: each[0].identity.last_seen)
        for _, row in earlier:
            said = f"is it now {latest.names}? That has the same serial number"
            row["note"] = "; ".join(filter(None, [row["note"], said]))


def firms_equipment(catalogue: Catalogue, simulated: bool = False) -> list[Equipment]:
    """Return each tank and instrument that a proving or a controller's settings have cited."""
    entries = (entry for entry in catalogue.entries if simulated or not entry.simulated)
    last_used = {
        (entry.controller, entry.tank, entry.kit): entry.order
        for entry in entries
        if not _is_failed_certificate(catalogue, entry)
    }
    cited: list[equipment.Citation] = []
    for (controller, tank, kit), time in last_used.items():
        cited += equipment.citations(time, controller, tank, map(Certified._make, json.loads(kit)))
    for time, controller, tank, item in catalogue.held():
        if simulated or not is_simulated(controller):
            cited += equipment.citations(time, controller, tank, [item])
    return equipment.distinct([*cited, *_of_kept_tanks(catalogue)])


def _of_kept_tanks(catalogue: Catalogue) -> Iterator[equipment.Citation]:
    """Yield the certificates in the firm's tank files, which count from when they were saved."""
    if not (catalogue.archive.folder / "tanks").is_dir():
        return
    from provertank.office import tanks  # Its readers are slow to import.

    for tank in tanks.listed(catalogue.archive.folder)[0]:
        certificate = tank.parameters["certificate"]
        items = [Certified("tank", tank.id, certificate["number"], certificate.get("expires", ""))]
        for kind in ("thermometer", "gauge"):
            for each in tank.parameters.get(kind, ()):
                cites = each.get("certificate", ""), each.get("expires", "")
                items.append(Certified(kind, each["id"], *cites))
        yield from equipment.citations(
            round(tank.document.path.stat().st_mtime), "", tank.id, items
        )


def _is_failed_certificate(catalogue: Catalogue, entry: Entry) -> bool:
    """Say whether it is a typed calibration that failed, whose new certificate does not count."""
    is_certificate = entry.kind == "calibration" and entry.is_typed
    return is_certificate and catalogue.summary(entry).get("verdict") == "fail"


def _equipment_due(item: Certified, is_simulated: bool, notice: int, today: date) -> Due:
    notes = ["SIMULATED"] if is_simulated else []
    if item.certificate:
        notes.append(f"certificate {item.certificate}")
    return Due(
        kind=item.kind, id=item.id, uid="", customer="", site="", serial="",
        status=_status(item.expires, notice, today) if item.expires else "unknown",
        due=item.expires or None, last=None, reference=None, interval=None, note="; ".join(notes),
    )  # fmt: skip


def _status(day: str, notice: int, today: date) -> Status:
    if day < today.isoformat():
        return "overdue"
    return "due" if day <= (today + timedelta(notice)).isoformat() else "valid"


def equipment_called(catalogue: Catalogue, name: str, certificate: str = "") -> Certified | None:
    """Return the tank or instrument with this id, or None.

    Where several have the id, `certificate` chooses one by its certificate's number or its expiry.
    """
    found = [
        each.item
        for each in firms_equipment(catalogue, simulated=True)
        if folded(each.item.id) == folded(name) and folded(certificate) in ("", *each.marks)
    ]
    if len(found) > 1:
        choices = " or ".join(f"{each.mark} ({each.kind})" for each in found)
        raise UserError(f"several are called {name}; give --certificate {choices}.")
    return found[0] if found else None
