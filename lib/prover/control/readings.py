"""A run's readings, measured or typed: taking them, confirming them and saving the run."""

from prover.control.dialogue import ask_quantity, key_among
from prover.control.faults import Fault
from prover.errors import InputError
from prover.metrology import fixed, units
from prover.metrology.fixed import ONE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from prover.control.draining import Drain
    from prover.control.sequence import Sequence, Step, Wait
    from prover.control.signals import Signals

USUAL_TEMPERATURES = (-25 * ONE, 50 * ONE)
_SAMPLE_MS = 500
_LABELS = {
    "scale_reading": "Scale",
    "bottom_reading": "Bottom",
    "meter_start": "Start",
    "meter_end": "End",
    "tank_temperatures": "Tank",
    "meter_temperature": "Meter",
    "meter_pressure": "Press.",
    "added": "Added",
    "fills": "Fill",
}


class MeterWatch:
    """Averages the meter's temperature and pressure over the flow, and counts its pulses.

    With pulses each sample is weighted by the volume that passed. Without them it is weighted by
    time, and the slow end of a fill, much of the time but little of the volume, is left out.
    """

    def __init__(self, signals: "Signals") -> None:
        self._signals = signals
        self.start()

    def start(self) -> None:
        signals = self._signals
        self._first_pulse = self._last_pulse = signals.pulses
        self._sampled_at = self._pulsed_at = signals.now
        self._sums: dict[tuple[str, bool], tuple[int, int]] = {}
        self.flow_ms = 0

    def sample(self, slow: bool) -> None:
        signals = self._signals
        if signals.now - self._sampled_at < _SAMPLE_MS:
            return
        pulses = signals.pulses - self._last_pulse
        self._sampled_at, self._last_pulse = signals.now, signals.pulses
        if pulses:
            self._pulsed_at = signals.now
        for name in ("meter", "pressure"):
            sensor = signals.sensors.get(name)
            if sensor and sensor.value is not None:
                for by_pulses, weight in ((True, pulses), (False, int(not slow))):
                    total, weights = self._sums.get((name, by_pulses), (0, 0))
                    self._sums[name, by_pulses] = (total + weight * sensor.value, weights + weight)

    def stop(self, flow_ms: int) -> None:
        self.flow_ms = flow_ms

    def quiet_ms(self) -> int:
        return self._signals.now - self._pulsed_at

    def pulses(self) -> int:
        return self._signals.pulses - self._first_pulse

    def mean(self, name: str, by_pulses: bool) -> int:
        total, weights = self._sums.get((name, by_pulses), (0, 0))
        if not weights:
            raise Fault("sensor-failed", name + ": no sample in the flow")
        return fixed.nearest(total, weights)


def begin(sequence: "Sequence") -> "Step":
    """Start a run: counted after a valid drain, else a wet-down. No key chooses which."""
    session = sequence.session
    yield from sequence.request("room")
    run = sequence.run = session.new_run("counted" if sequence.valid_drain else "wet-down")
    # Becomes a record at the next boot if the power fails before the run is saved.
    yield from sequence.request("hold", dict(run, status="void", reason="interrupted"))
    if run["status"] == "wet-down":
        return "fill"
    run["readings"], run["typed"] = {}, []
    if session.kind == "calibration":
        return "pour"
    if not session.delivers:
        yield from session.read_start(run)
    return "fill"


def read_full(sequence: "Sequence") -> "Step":
    run, session = sequence.run, sequence.session
    assert run
    yield from _read_tank(sequence, run)
    if session.delivers:
        yield from session.read_start(run)
        return "deliver"
    yield from _finish(sequence, run)
    return "measured"


def read_delivered(sequence: "Sequence") -> "Step":
    assert sequence.run and sequence.valid_drain
    take_bottom_reading(sequence.run, sequence.valid_drain)
    yield from _finish(sequence, sequence.run)
    return "measured"


def record(sequence: "Sequence") -> "Step":
    run, sequence.run = sequence.run, None
    sequence.show("Writing the log", "", "Wait")
    sequence.session.add(run)
    yield from sequence.request("run", run)
    return "tank full" if sequence.tank_is_full else "tank empty"


def take_bottom_reading(run: "dict[str, Any]", drain: "Drain") -> None:
    if drain.bottom_reading:
        note(run, "bottom_reading", drain.bottom_reading)


def note(run: "dict[str, Any]", name: str, quantity: "Any") -> None:
    """Keep a reading, and say on the record that it was typed."""
    run["readings"][name] = quantity
    if name not in run["typed"]:
        run["typed"].append(name)


def ask_scale(
    sequence: "Sequence", label: str, offered: "str | None" = None
) -> "Generator[None, None, str]":
    tank = sequence.tank["tank"]
    usual = units.parse(tank["scale_min"], "volume"), units.parse(tank["scale_max"], "volume")
    unit = sequence.tank["panel"]["scale_unit"]
    return (yield from ask_quantity(sequence, label, "volume", usual, offered, unit))


def spread_is_small(sequence: "Sequence", temperatures: "list[int]") -> bool:
    limit = units.parse(sequence.tank["fill"]["max_spread"], "temperature_difference")
    return not temperatures or max(temperatures) - min(temperatures) <= limit


def _read_tank(sequence: "Sequence", run: "dict[str, Any]") -> "Wait":
    """The scale, then at once the thermowells. A second call corrects only what was typed."""
    taken = run["readings"]
    weir = sequence.tank["tank"]["top"] == "weir"
    if weir and sequence.session.delivers:
        taken["scale_reading"] = "0 L"
    else:
        # What a meter passed over a weir is caught and measured.
        label = "Overflow caught" if weir else "Neck scale"
        note(
            run,
            "scale_reading",
            (yield from ask_scale(sequence, label, taken.get("scale_reading"))),
        )
    count = sequence.tank["sensors"]["thermowells"]
    wells = taken.get("tank_temperatures") or [
        _measured(sequence, "tank%d" % (n + 1)) for n in range(count)
    ]
    for index in range(count):
        if "tank%d" % (index + 1) not in sequence.signals.sensors:
            label = "Thermowell %d" % (index + 1)
            wells[index] = yield from ask_quantity(
                sequence, label, "temperature", USUAL_TEMPERATURES, wells[index]
            )
            if "tank_temperatures" not in run["typed"]:
                run["typed"].append("tank_temperatures")
    taken["tank_temperatures"] = wells
    air = sequence.signals.sensors.get("air")
    if air and air.value is not None and "air_temperature" not in taken:
        taken["air_temperature"] = units.text(air.value, "temperature", "degC", 1)


def _measured(sequence: "Sequence", name: str) -> "str | None":
    sensor = sequence.signals.sensors.get(name)
    if sensor is None:
        return None
    if sensor.value is None:
        sequence.interlocks.check_sensors()
        raise Fault("sensor-failed", name + ": no sample")
    return units.text(sensor.value, "temperature", "degC", 3)


def _finish(sequence: "Sequence", run: "dict[str, Any]") -> "Wait":
    """The result appears only once the readings are confirmed, so that it cannot steer them."""
    session = sequence.session
    yield from session.read_end(run)
    while not ((yield from _confirm(sequence, run)) and (yield from _compute(sequence, run))):
        yield from _read_tank(sequence, run)
        if "bottom_reading" in run["typed"]:
            offered = run["readings"]["bottom_reading"]
            note(run, "bottom_reading", (yield from ask_scale(sequence, "Bottom scale", offered)))
        yield from session.read_start(run)
        yield from session.read_end(run)
    wells = [units.parse(well, "temperature") for well in run["readings"]["tank_temperatures"]]
    if not spread_is_small(sequence, wells):
        raise Fault("temperature-spread")


def _confirm(sequence: "Sequence", run: "dict[str, Any]") -> "Generator[None, None, bool]":
    """Show what was typed, two lines a page."""
    lines = []
    for name in run["typed"]:
        value = run["readings"][name]
        for quantity in value if isinstance(value, list) else [value]:
            text = quantity["temperature"] if name == "fills" else quantity
            lines.append("%-6s %s" % (_LABELS[name], text))
    lines.append("")
    for first in range(0, len(lines) - 1, 2):
        last_page = first + 3 >= len(lines)
        action = "#=save B=correct" if last_page else "#=next B=correct"
        sequence.show(lines[first], lines[first + 1], action)
        if (yield from key_among(sequence, "#B")) == "B":
            return False
    return True


def _compute(sequence: "Sequence", run: "dict[str, Any]") -> "Generator[None, None, bool]":
    try:
        run["result"] = sequence.session.compute(run["readings"])
    except InputError as error:
        reason = str(error)
        sequence.show(reason[:20], reason[20:40], "B=correct D=void")
        yield from key_among(sequence, "B")
        return False
    return True
