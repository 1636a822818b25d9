"""Works out when each proving was made, as far as its controller's clock can be believed."""

import re
import sqlite3
import time as laptop
from collections.abc import Iterator
from contextlib import suppress
from typing import Literal, NamedTuple, TypedDict

from prover.errors import InputError
from prover.records import codec
from provertank.archive.database import LINE, JournalRow, begin, is_simulated
from provertank.output import clock

_TOLERANCE = 600  # s; a sound clock chip takes years to drift so far
_SIMULATED_TOLERANCE = 43_200  # simulated time runs at its own speed
_EARLIEST = 1_577_836_800  # 2020, before which no clock can be set
_TIME = re.compile(rb'"t":([0-9]{1,11}),')
_UNITS = ((86_400, "days"), (3600, "hours"), (60, "minutes"), (1, "seconds"))


class Doubt(TypedDict):
    """Why a proving's own time is not believed. Times are Unix seconds."""

    cause: Literal["unset", "jump", "future", "backwards", "laptop"]
    jump: int  # by which the clock was found slow; else 0
    likely: int  # the best guess at the true time
    latest: int  # it cannot have been made after this


class Dated(NamedTuple):
    order: int  # a time to sort by, which never falls within a journal
    doubt: Doubt | None


class Check(NamedTuple):
    """A controller's clock beside a laptop's, after record `seq`."""

    seq: int
    true: int
    shown: int | None
    was_set: bool


def note_check(database: sqlite3.Connection, identity: str, check: Check) -> None:
    """Store what a clock showed, since a pull that does not set it leaves no record."""
    unchecked = database.execute(
        "SELECT 1 FROM records WHERE kind IN ('proving', 'calibration')"
        " AND journal IN (SELECT id FROM journals WHERE identity = :identity) AND seq <= :seq"
        " AND seq > (SELECT ifnull(max(seq), 0) FROM clock_checks WHERE identity = :identity)",
        {"identity": identity, "seq": check.seq},
    ).fetchone()
    if unchecked:
        begin(database)
        row = identity, check.seq, check.true, check.shown
        database.execute("INSERT OR IGNORE INTO clock_checks VALUES (?, ?, ?, ?)", row)
        database.commit()


def _checks(database: sqlite3.Connection, journal: JournalRow) -> Iterator[Check]:
    for seq, true, shown in database.execute(
        "SELECT CAST(seq AS INTEGER), CAST(laptop AS INTEGER), CAST(controller AS INTEGER)"
        " FROM clock_checks WHERE identity = ?",
        (journal.identity,),
    ):
        yield Check(seq, true, shown, was_set=False)
    query = f"SELECT {LINE} FROM records WHERE journal = ? AND kind = 'clock'"
    for (line,) in database.execute(query, (journal.id,)):
        with suppress(InputError):  # `verify` reports it
            match codec.decode(line):
                case {"seq": int(seq), "old": int() | None as old, "new": int(new)}:
                    yield Check(seq, new, old, was_set=True)


def timeline(database: sqlite3.Connection, journal: JournalRow) -> dict[int, Dated]:
    """Return each proving's time and any doubt of it, by the number of its opening record.

    Each is judged by the next check of the clock.
    """
    slack = _SIMULATED_TOLERANCE if is_simulated(journal.controller or "") else _TOLERANCE
    future = round(laptop.time()) + slack
    checks = _checks_last_first(database, journal, future)
    last_pull = Check(0, journal.pulled, None, was_set=False)
    rows = database.execute(
        f"SELECT seq, substr({LINE}, 1, 120) FROM records WHERE kind IN ('proving', 'calibration')"
        " AND journal = ? AND typeof(seq) = 'integer' ORDER BY seq",
        (journal.id,),
    )
    dated = {}
    floor = order = 0  # the first is the last time that is believed
    for seq, start in rows:
        while checks and checks[-1].seq < seq:
            passed = checks.pop().true
            floor = passed if passed <= future else floor
        check = checks[-1] if checks else last_pull
        time, ahead = _time(start), min(check.true + slack, future)
        if time > ahead and not floor:
            floor = _believed_before(database, journal, seq, ahead)
        doubt = _doubt(time, floor, check, slack, ahead)
        if not doubt:
            floor = time
        elif doubt["likely"] > future:
            doubt["likely"] = time = floor if time > ahead else time
            doubt |= {"cause": "laptop", "jump": 0}
        elif doubt["cause"] == "unset" or (doubt["jump"] and (check.was_set or time > ahead)):
            time = doubt["likely"]
        elif time > ahead:
            time = floor
        order = max(order, time)
        dated[seq] = Dated(order, doubt)
    return dated


def grounds(database: sqlite3.Connection, journal: JournalRow) -> tuple[list[Check], int | None]:
    """Return what a timeline depends on, besides the journal and its records.

    That is the checks of its clock, and the present time while any of them lies in the future.
    """
    checks, now = list(_checks(database, journal)), round(laptop.time())
    latest = max([journal.pulled, *(check.true for check in checks)])
    return checks, now if latest > now else None


def _checks_last_first(
    database: sqlite3.Connection, journal: JournalRow, future: int
) -> list[Check]:
    """Return the checks of a journal's clock, from the last to the first.

    One by a laptop whose own date was in the future is left out if a sound one follows it.
    """
    checks: list[Check] = []
    every = sorted(_checks(database, journal), key=lambda each: (each.seq, each.true), reverse=True)
    for check in every:
        if check.true <= future or not checks or checks[-1].true > future:
            checks.append(check)
    return checks


def _time(start: bytes | None) -> int:
    return int(found[1]) if start and (found := _TIME.search(start)) else 0


def _believed_before(
    database: sqlite3.Connection, journal: JournalRow, seq: int, latest: int
) -> int:
    """Return the time of the last record, shortly before this one, that is not in the future."""
    query = f"SELECT {LINE} FROM records WHERE journal = ? AND seq < ? ORDER BY seq DESC LIMIT 20"
    times = (_time(line) for (line,) in database.execute(query, (journal.id, seq)).fetchall())
    return next((time for time in times if 0 < time <= latest), 0)


def _doubt(time: int, floor: int, check: Check, slack: int, ahead: int) -> Doubt | None:
    latest = check.true
    if not time:
        return {"cause": "unset", "jump": 0, "likely": latest, "latest": latest}
    jump = 0 if check.shown is None else latest - check.shown
    # If the jump would move it outside what is possible, the clock went wrong afterwards.
    earliest = min(floor, latest) or _EARLIEST
    if abs(jump) > slack and earliest - slack <= time + jump <= latest + slack:
        latest = min(max(time, time + jump), latest)
        return {"cause": "jump", "jump": jump, "likely": time + jump, "latest": latest}
    if time > ahead:
        return {"cause": "future", "jump": 0, "likely": floor or latest, "latest": latest}
    if time < floor - slack:
        return {"cause": "backwards", "jump": 0, "likely": floor, "latest": max(floor, latest)}
    return None


def day(time: int) -> str:
    """Return the day of a Unix time, in the laptop's time zone."""
    return clock.local(time).date().isoformat()


def describe_jump(jump: int) -> str:
    """Return a clock's error in words, such as "365 days slow"."""
    size, unit = next((each for each in _UNITS if abs(jump) >= 2 * each[0]), _UNITS[-1])
    return f"{round(abs(jump) / size)} {unit} {'slow' if jump > 0 else 'fast'}"


def describe(doubt: Doubt) -> str:
    """Return a clause that says why a proving's date is in doubt."""
    latest = day(doubt["latest"])
    if doubt["cause"] == "jump":
        return (
            f"the controller's clock was later found {describe_jump(doubt['jump'])}, so the true "
            f"time may be {clock.local(doubt['likely']):%Y-%m-%d %H:%M}"
        )
    return {
        "unset": f"the controller's clock was not set; it was made by {latest}",
        "future": f"the controller's clock gave a date in the future; it was made by {latest}",
        "laptop": f"the laptop that pulled it showed {latest}; check this laptop's clock, and pull",
        "backwards": "the controller's clock had gone back; it was made between "
        f"{day(doubt['likely'])} and {latest}",
    }[doubt["cause"]]
