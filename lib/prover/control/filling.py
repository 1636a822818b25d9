"""Filling the tank, letting it settle, and the leak test."""

from prover.control import draining, readings
from prover.control.dialogue import shown
from prover.control.faults import Fault
from prover.control.signals import mask
from prover.control.valves import ALL_TRIPS
from prover.metrology import fixed, units

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from prover.control.sequence import Sequence, Step, Wait

_STOP = mask("level_stop")
_NEAR_NECK = mask("level_slow", "level_stop")
_NO_PULSES_MS = 30_000  # time enough to start the pump


def fill(sequence: "Sequence") -> "Step":
    assert sequence.run
    counted = sequence.run["status"] == "counted"
    sequence.interlocks.check_before_opening()
    if not sequence.signals.active & _STOP or counted:
        yield from _fill_to_neck(sequence, counted)
    sequence.tank_is_full = True
    if counted:
        return "filled"
    return "leak test" if sequence.session.wants_leak_test() else "wetted"


def pour(sequence: "Sequence") -> "Step":
    sequence.interlocks.check_before_opening()
    yield from sequence.session.pour()
    sequence.tank_is_full = True
    return "filled"


def settle(sequence: "Sequence") -> "Step":
    """Wait until each thermowell has held steady for the settling time and they all agree."""
    signals = sequence.signals
    window_ms = sequence.duration("fill", "settle_min")
    limit = signals.now + sequence.duration("fill", "settle_max")
    band = units.parse(sequence.tank["fill"]["stable_within"], "temperature_difference")
    wells = [sensor for name, sensor in signals.sensors.items() if name.startswith("tank")]
    lows: list[int] = []
    highs: list[int] = []
    steady_since = signals.now
    while True:
        values = [well.value for well in wells]
        steady = None not in values
        if steady and len(lows) == len(values):
            lows = [min(pair) for pair in zip(lows, values)]
            highs = [max(pair) for pair in zip(highs, values)]
            steady = all(high - low <= band for low, high in zip(lows, highs))
        elif steady:
            lows, highs = values, values
        if not steady:
            lows, steady_since = [], signals.now
        waited = signals.now - steady_since >= window_ms
        if waited and readings.spread_is_small(sequence, values):
            return "stable"
        if signals.now > limit:
            raise Fault("temperature-spread" if waited else "unsettled")
        mean = "Tank " + shown(sequence, fixed.mean(values), "temperature", 2) if lows else ""
        sequence.show(mean, "Foam and temperature", "Wait", steady_since + window_ms)
        yield from _pause(sequence, 500)


def leak_test(sequence: "Sequence") -> "Step":
    """OIML R 120 4.2: the level must hold, with every valve closed."""
    signals = sequence.signals
    sequence.show(
        "Let the foam settle", "", "Wait", signals.now + sequence.duration("fill", "settle_min")
    )
    yield from _pause(sequence, sequence.duration("fill", "settle_min"))
    start = yield from readings.ask_scale(sequence, "Scale before wait")
    started_at = signals.now
    wait_ms = sequence.duration("fill", "leak_test_time")
    sequence.show("Keep valves closed", "", "Wait", started_at + wait_ms)
    yield from _pause(sequence, wait_ms)
    end = yield from readings.ask_scale(sequence, "Scale after wait")
    change = units.parse(end, "volume") - units.parse(start, "volume")
    passed = abs(change) <= units.parse(sequence.tank["fill"]["leak_limit"], "volume")
    # Not awaited: the flash is written once this timed step has ended.
    sequence.requests.append(
        (
            "leak_test",
            {
                "proving": sequence.session.seq,
                "start": start,
                "end": end,
                "wait_ms": signals.now - started_at,
                "passed": passed,
            },
        )
    )
    if not passed:
        raise Fault("leak-test-failed")
    sequence.session.leak_tested = True
    sequence.tell("Leak test passed")
    return "tight"


def _pause(sequence: "Sequence", duration_ms: int) -> "Wait":
    until = sequence.signals.now + duration_ms
    while sequence.signals.now < until:
        yield


def _fill_to_neck(sequence: "Sequence", counted: bool) -> "Wait":
    valve = sequence.fill_valve
    metered = counted and not sequence.session.delivers
    limit_ms = sequence.duration("fill", "max_time")
    if counted:
        draining.check_standing(sequence)
    if metered:
        sequence.meter.start()
    weir = sequence.tank["tank"]["top"] == "weir"
    opened_at = yield from valve.open(limit_ms, stops=0 if weir else _STOP)
    draining.use_up(sequence, counted, opened_at)
    if valve.powered:
        yield from _watch_powered(sequence, metered, weir, opened_at + limit_ms)
        closed_at = yield from valve.shut()
    else:
        closed_at = yield from _watch_by_hand(sequence, metered, opened_at + limit_ms)
    if metered:
        sequence.meter.stop(closed_at - opened_at)


def _watch_powered(sequence: "Sequence", metered: bool, weir: bool, limit: int) -> "Wait":
    signals, valve = sequence.signals, sequence.fill_valve
    two_speed = sequence.tank["fill"]["two_speed"]
    slow_max_ms = sequence.duration("fill", "slow_max_time")
    bottom_limit = valve.opened_at + (limit - valve.opened_at) // 4
    if two_speed and valve.is_driven() and not signals.active & _NEAR_NECK:
        sequence.orders.append(("grant", "fill_fast", limit, ALL_TRIPS, _NEAR_NECK, 0))
    sequence.show("Filling", sequence.session.flow_line(), "Wait. D=abort", limit)
    slow = False
    while valve.is_driven() and not signals.active & _STOP:
        if two_speed and not slow and signals.active & _NEAR_NECK:
            slow = True
            limit = min(limit, signals.now + slow_max_ms)
            sequence.orders.append(("deadline", "fill", limit))
            sequence.show("Filling slowly", "", "Wait. D=abort", limit)
        if metered:
            sequence.meter.sample(slow)
            if sequence.session.counts_pulses and sequence.meter.quiet_ms() > _NO_PULSES_MS:
                raise Fault("fill-no-progress", "no meter pulses")
        dry_bottom = "level_low" in sequence.fitted and not signals.is_active("level_low")
        if dry_bottom and signals.now > bottom_limit:
            raise Fault("fill-no-progress", "level_low not reached")
        yield
    sequence.orders.append(("drop", "fill_fast"))
    # A wave may have touched the switch and left it again.
    if signals.since("level_stop") < valve.opened_at and not signals.active & _STOP:
        raise Fault("fill-no-progress", "level_stop not reached")
    if weir:
        ends_at = signals.since("level_stop") + sequence.duration("fill", "overflow_time")
        sequence.orders.append(("deadline", "fill", ends_at))
        sequence.show("Overflowing the weir", "", "Wait. D=abort", ends_at)
        while valve.is_driven():
            yield


def _watch_by_hand(sequence: "Sequence", metered: bool, limit: int) -> "Generator[None, None, int]":
    """The operator may throttle, close and top up, so only the key ends a hand fill."""
    signals, valve = sequence.signals, sequence.fill_valve
    sequence.show("Fill to the neck", sequence.session.flow_line(), "Close, then press #", limit)
    while True:
        yield
        near = bool(signals.active & _NEAR_NECK)
        sequence.buzzer = near and not valve.is_seated()
        if metered and not valve.is_seated():
            sequence.meter.sample(near)
        if signals.now > limit:
            raise Fault("fill-no-progress")
        if signals.key == "#":
            closed_at = valve.closed_by_hand()
            if closed_at is not None:
                return closed_at
            sequence.tell("Fill valve is open")
