"""Before a run is saved: ask about whatever contradicts it, and record what is kept.

Each screen begins with "Unusual" and offers "#=keep". None shows the run's factor or error.
"""

from prover import const
from prover.control.drain_rules import milliseconds
from prover.control.panel.dialogue import key_among
from prover.control.safety.latch import Fault
from prover.control.signals import WAVE_MS
from prover.control.steps.meter_checks import beyond_usual, crept_pulses, dip_effect, weigh_probes
from prover.metrology import fixed, limits, queries, units
from prover.metrology.fixed import ONE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Generator

    from prover.control.panel.panel import Panel
    from prover.control.sessions.proving import Proving
    from prover.control.sessions.transfer import Transfer
    from prover.control.station import Station
    from prover.metrology.queries import Conditions
    from prover.shapes.records import Run
    from prover.shapes.results import JudgedRun, Query

    Found = dict[Query, int]

# In the order of asking, causes first: the query, what is unusual, what was seen, and whether
# typing again may mend it.
_QUESTIONS: "tuple[tuple[Query, str, str, bool], ...]" = (
    ("drain-time", "drain time", "Unlike other drains", False),
    ("level-fell", "level", "Fell, valves shut", False),
    ("pulse-rate", "pulse rate", "A dip or a burst", False),
    ("meter-crept", "pulses", "Came with valve shut", False),
    ("temperature-jump", "temperature", "Jumped at the meter", False),
    ("meter-temperature", "temperature", "Meter far from tank", True),
    ("temperature-change", "temperature", "Unlike other runs", True),
    ("zero-pressure", "pressure", "None at full flow", True),
    ("pressure-change", "pressure", "Unlike other runs", True),
    ("scale-reading", "neck scale", "Unlike other fills", True),
    ("meter-volume", "volume", "Meter far from tank", True),
    ("unusual-reading", "correction", "Not like one slip", True),
    ("unlike-others", "run", "Unlike other runs", True),
)
_LEAST_FALL = ONE // 10  # %, since the level may have fallen after it was read
_KEY_WORDS = {"#": "#=keep", "B": "B=back", "C": "C=void"}


def review(station: "Station") -> "Generator[None, None, bool]":
    """Ask about each query on the open run. Return False if its readings are to be typed again."""
    session, run = station.logbook.open_session, station.run.current
    found = _of_signals(station, session) if session.kind == "proving" else {}
    if station.drain.odd_ms:
        found["drain-time"] = queries.drain_effect(
            session.setup, station.drain.odd_ms * ONE // 1000
        )
    kept = _kept_as_typed(station, found)
    is_held = False
    for name, what, seen, mendable in _QUESTIONS:
        if name not in found or name in kept:
            continue
        if name == "unlike-others" and sum(kept.values()) >= found[name]:
            continue  # its cause has been asked about
        is_new = mendable or name not in run.get("queries", ())
        if is_new and matters(session, found[name]):
            if not is_held:  # a power cut at the question must not hide the run's figures
                held, is_held = station.run.as_void("interrupted"), True
                held["queries"] = as_text(found)
                station.panel.show("Unusual " + what, seen, "Wait")
                yield from station.logbook.ask({"do": "hold", "body": held})
            key = yield from ask_about(station.panel, name, "#BC" if mendable else "#C")
            if key == "B":
                return False
            if key == "C":
                station.run.note_queries(as_text(found))  # they may explain the run's error
                raise Fault(name) if name == "meter-crept" else Fault("query-voided", name)
        kept[name] = found[name]
        station.run.note_queries(as_text(kept))
    station.run.note_queries(as_text(kept))
    station.panel.forget_kept()
    session.note_stop_level(run["readings"]["scale_reading"], kept)
    return True


def matters(session: "Proving | Transfer", effect: int) -> bool:
    """Return whether a query is worth a question. One that is not goes only in the record."""
    return session.kind == "calibration" or not effect or limits.matters(session.setup, effect)


def ask_about(panel: "Panel", query: "Query", keys: str) -> "Generator[None, None, str]":
    """Show a query, and return which of those keys answers it."""
    for name, what, seen, _ in _QUESTIONS:
        if name == query:
            panel.show("Unusual " + what, seen, " ".join(_KEY_WORDS[key] for key in keys))
    return (yield from key_among(panel, keys))


def as_text(found: "Found") -> "dict[Query, str]":
    """Return queries as a record holds them."""
    return {name: fixed.text(fixed.rounded(effect, 3)) for name, effect in found.items()}


def _of_signals(station: "Station", session: "Proving") -> "Found":
    run, setup, meter = station.run.current, session.setup, station.meter
    found = queries.of_readings(setup, run, like_conditions(session, run, session.runs))
    weigh_probes(station, session, run, found)
    pauses = run.get("test") == "depletion"  # by design, as the compartment runs dry
    if meter.jump and not pauses and "tank_temperatures" in run["readings"]:
        found["temperature-jump"] = queries.temperature_effect(setup, run, meter.jump)
    # A pulser shows a leak even where the register is typed.
    if session.counts_pulses or (meter.has_pulser() and not session.delivers):
        crept = crept_pulses(station, session)
        if crept:
            found["meter-crept"] = 100 * ONE * crept // meter.pulses
    others = session.like_errors(run)
    distance = queries.unlike(setup, fixed.parse(run["result"]["error_percent"]), others)
    if distance:
        found["unlike-others"] = distance
        dip = dip_effect(station, distance) if "pulses" in run["readings"] and not pauses else 0
        if dip:
            found["pulse-rate"] = dip
    if "level_stop" in station.fitted:
        found.update(_of_level(station, session, bool(others) and not distance))
    return found


def like_conditions(
    session: "Proving", run: "JudgedRun", group: "list[JudgedRun]"
) -> "list[Conditions]":
    """Return the conditions that a run is held to: those of the first counted run of its group.

    The temperatures are the whole proving's first, since a probe may step between two groups.
    """
    number = run["number"]
    earlier = [each for each in group if each["status"] == "counted" and each["number"] < number]
    gap, pressure, first_drain = queries.conditions(earlier[0]) if earlier else (None, None, None)
    first = session.temperature_run
    if first and first["number"] < (earlier[0]["number"] if earlier else number):
        gap, _, _ = queries.conditions(first)
    return [(gap, pressure, first_drain)]


def _of_level(station: "Station", session: "Proving", confirmed: bool) -> "Found":
    """Return any query on the level. If `confirmed` by another run, the scale was read rightly."""
    run = station.run.current
    # Only a powered fill always stops at one level.
    if session.stop_level and station.fill_valve.powered:
        station.run.note_stop_level(session.stop_level)
    dry = station.signals.has_been("level_stop", False, WAVE_MS)
    if station.drain.began_low if session.delivers else dry:
        before = units.parse(run.get("stop_level", station.tank["tank"]["scale_max"]), "volume")
        lost = before - units.parse(run["readings"]["scale_reading"], "volume")
        # A leak that took so much while the tank settled ran while the meter counted, too.
        settling_ms = max(milliseconds(station.tank["fill"]["settle_min"]), WAVE_MS)
        lost += lost * station.meter.flow_ms // settling_ms
        return {"level-fell": max(share_of_tank(station, lost), _LEAST_FALL)}
    return {} if confirmed else off_stop_level(station, run)


def off_stop_level(station: "Station", run: "Run") -> "Found":
    """Return a query if the run's scale reading is far from where the fills before it stopped."""
    tank = station.tank["tank"]
    if "stop_level" not in run or tank["top"] == "weir":
        return {}
    scale = units.parse(run["readings"]["scale_reading"], "volume")
    distance = abs(scale - units.parse(run["stop_level"], "volume"))
    span = units.parse(tank["scale_max"], "volume") - units.parse(tank["scale_min"], "volume")
    parts = 6 if station.tank["fill"]["two_speed"] else 4
    return {"scale-reading": share_of_tank(station, distance)} if parts * distance > span else {}


def _kept_as_typed(station: "Station", found: "Found") -> "Found":
    """Return what was queried as it was entered, and so is not asked about again."""
    run, session = station.run.current, station.logbook.open_session
    readings = run["readings"]
    kept: Found = {}
    if session.kind == "proving":
        beyond = beyond_usual(session, readings)
        if beyond:
            kept["meter-volume"] = share_of_tank(station, beyond)
        if "pulses" in run.get("cross_check", {}):
            kept["pulse-count"] = 0
    for key in run["typed"]:
        value = readings[key]
        items = [value] if isinstance(value, str) else value
        typed = [item if isinstance(item, str) else item["temperature"] for item in items]
        if key == "meter_end" or not any(each in station.panel.kept for each in typed):
            continue
        if key == "meter_temperature" and "meter-temperature" in found:
            kept["meter-temperature"] = found["meter-temperature"]
        elif key == "scale_reading" and "scale-reading" in found:
            kept["scale-reading"] = found["scale-reading"]
        else:
            kept["unusual-reading"] = 0
    return kept


def share_of_tank(station: "Station", litres: int) -> int:
    """Return so many litres as a percentage of the tank."""
    return fixed.div(100 * litres, units.parse(station.tank["tank"]["volume"], "volume"))
