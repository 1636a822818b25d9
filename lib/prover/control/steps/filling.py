"""Filling the tank and letting it settle."""

from prover import const
from prover.control.drain_rules import milliseconds
from prover.control.panel.dialogue import marked
from prover.control.panel.entry import shown
from prover.control.safety.latch import Fault
from prover.control.safety.thermowells import wells_agree
from prover.control.signals import NEAR_NECK, WAVE_MS, mask
from prover.control.steps.fill_watch import FillWatch
from prover.control.steps.pouring import pour_measures
from prover.control.steps.register_start import open_by_hand
from prover.control.steps.waiting import outlast_splash, prepare_to_open, wait_until, watching
from prover.metrology import fixed, units

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Generator

    from prover.control.safety.hand_valves import HandValve
    from prover.control.signals import Step, Wait
    from prover.control.station import Station

_STOP = mask("level_stop")
_PUMP_START_MS = 30_000
_CALM_MS = 1000  # a splash is over sooner, and a meter has come to rest
# How long a level_stop that flickers may take to come to rest: with level_slow wet, and without.
_WAVES_MS, _RESTLESS_MS = 5000, 60_000
_VAIN_OPENINGS = 10  # in a row, each stopped at once: that is no splash
_ROCKING_MS = 5000


def fill(station: "Station") -> "Step":
    counted = station.run.current["status"] == "counted"
    yield from prepare_to_open(station, station.fill_valve)
    if counted:
        yield from outlast_splash(station, station.interlocks.check_empty)
        station.panel.count_to(station.drain.dries_at)
    while station.signals.active & _STOP and station.signals.steady_ms("level_stop") < _CALM_MS:
        yield  # it may be only a knock
    if not station.signals.active & _STOP:  # a fault may have left the tank full
        yield from _fill_to_neck(station, counted)
    station.drain.refilled()
    if counted:
        return "filled"
    return "leak test" if station.logbook.open_session.leak_test_due else "wetted"


def pour(station: "Station") -> "Step":
    yield from prepare_to_open(station)
    yield from outlast_splash(station, station.interlocks.check_empty)
    yield from pour_measures(station)
    station.drain.refilled()
    return "filled"


def settle(station: "Station") -> "Step":
    """Wait until each thermowell has held steady for the settling time and they all agree."""
    signals = station.signals
    window_ms = milliseconds(station.tank["fill"]["settle_min"])
    limit = signals.now + milliseconds(station.tank["fill"]["settle_max"])
    band = units.parse(station.tank["fill"]["stable_within"], "temperature_difference")
    wells = [sensor for name, sensor in signals.sensors.items() if name.startswith("tank")]
    ranges: list[tuple[int, int]] = []  # each well's lowest and highest in this window
    steady_at, still_at = signals.now + window_ms, signals.now + _ROCKING_MS
    differ = False  # whether they have held steady without agreeing
    while True:
        if signals.now < still_at:
            station.meter.note_rocking()
        values = [well.value for well in wells if well.value is not None]
        ranges = [(min(low, new), max(high, new)) for (low, high), new in zip(ranges, values)]
        if len(ranges) < len(wells) or any(high - low > band for low, high in ranges):
            ranges, steady_at = [(value, value) for value in values], signals.now + window_ms
        is_steady = signals.now >= steady_at
        if is_steady or differ:
            differ = not wells_agree(station.tank, values)
        if is_steady and not differ:
            return "stable"
        if signals.now > limit:
            raise Fault("temperature-spread" if differ else "unsettled")
        mean = (
            "Tank " + shown(station.panel, fixed.mean(values), "temperature", 2) if values else ""
        )
        waiting_for = "Thermowells differ" if differ else "Foam and temperature"
        station.panel.show(mean, waiting_for, "Wait. D=abort", limit if differ else steady_at)
        yield from wait_until(station, signals.now + 500)


def _fill_to_neck(station: "Station", counted: bool) -> "Wait":
    valve = station.fill_valve
    limit_ms = milliseconds(station.tank["fill"]["max_time"])
    stops = 0 if station.tank["tank"]["top"] == "weir" else _STOP
    session, watch = station.logbook.open_session, FillWatch(station)
    if not station.interlocks.holds_liquid():
        station.meter.note_rest(session.seq)
    station.meter.start()
    started = counted and "meter_start" in station.run.current["readings"]
    if started and session.kind == "proving" and not valve.powered:
        opened_at = yield from open_by_hand(station, session, lambda: valve.open(limit_ms, stops))
    else:
        opened_at = yield from valve.open(limit_ms, stops)
    if counted:
        session.use_drain(station.drain, station.run, opened_at)
    limit = opened_at + limit_ms
    if valve.powered:
        flow = _fill_powered(station, watch, limit, stops)
    else:
        flow = _fill_by_hand(station, watch, valve, limit)
    closed_at = yield from watching(station, flow, lambda _: _watch_inflow(station, watch))
    station.panel.show("Filled", "", "Wait. D=abort")
    yield from wait_until(station, closed_at + _CALM_MS)
    station.meter.stop(closed_at - opened_at)
    watch.finish()


def _watch_inflow(station: "Station", watch: FillWatch) -> None:
    signals, session, valve = station.signals, station.logbook.open_session, station.fill_valve
    dry = _is_dry(station)
    watch.add_time(valve.is_driven() and not dry)
    watch.follow_compensator()
    unwatched = 0 if valve.powered else NEAR_NECK
    main_flow = not (dry or signals.active & NEAR_NECK or valve.is_seated())
    # A hand may throttle. Without a limit switch, it is taken to do so only near the neck.
    station.meter.sample(main_flow, not (valve.has_left_open(0) or signals.active & unwatched))
    if station.run.current["status"] != "counted":
        return
    # An open valve with no flow behind it lets the film go on drying.
    if dry and signals.now > station.drain.dries_at + _PUMP_START_MS:
        raise Fault("stood-too-long")
    metered = valve.powered and session.counts_pulses and not session.delivers
    if station.run.current.get("test") == "depletion":
        return  # its flow stops by design, as the compartment runs dry
    # A pump may start late, so only liquid that has arrived proves that pulses are missing.
    if metered and station.meter.quiet_ms() > _PUMP_START_MS:
        wetted = signals.since("level_low") > valve.opened_at
        if wetted and signals.has_been("level_low", True, WAVE_MS):
            raise Fault("no-pulses")


def _is_dry(station: "Station") -> bool:
    return "level_low" in station.fitted and station.signals.has_been("level_low", False, WAVE_MS)


def _fill_by_hand(
    station: "Station", watch: FillWatch, valve: "HandValve", limit: int
) -> "Generator[None, None, int]":
    """Return when the valve closed. The operator may top up, so only the key ends a hand fill."""
    signals, panel = station.signals, station.panel
    panel.show("Fill to the neck", "", "Close, then press #", limit)
    while signals.now <= limit:
        yield
        nearly_full = bool(signals.active & NEAR_NECK) or watch.is_past_the_count()
        panel.sound(nearly_full and not valve.is_seated())
        if not marked(panel):
            continue
        if "level_stop" in station.fitted and not signals.is_active("level_stop"):
            panel.tell("Not up to the scale")
            continue
        closed_at = valve.closed_by_hand()
        if closed_at is not None:
            panel.sound(False)
            return closed_at
        panel.tell("Fill valve is open")
    raise Fault("fill-no-progress")


def _fill_powered(
    station: "Station", watch: FillWatch, limit: int, stops: int
) -> "Generator[None, None, int]":
    """Return when the valve closed on a full tank.

    The guard stops at a splash too, so the level is believed only once it is calm.
    """
    signals, valve = station.signals, station.fill_valve
    in_vain = 0
    while True:
        overdue = yield from _run_to_stop(station, watch, limit)
        in_vain = in_vain + 1 if signals.now - valve.opened_at < _CALM_MS // 2 else 0
        station.panel.count_to(None)
        station.leases.drop("fill_fast")
        closed_at = yield from valve.shut()
        while signals.steady_ms("level_stop") < _CALM_MS:
            is_high = signals.has_been("level_slow", True, _CALM_MS)
            if signals.now > closed_at + (_WAVES_MS if is_high else _RESTLESS_MS):
                break
            yield
        if signals.active & _STOP:
            return closed_at
        if overdue:
            yield from _have_tank_looked_at(station)
            watch.stand_down()
        if in_vain == _VAIN_OPENINGS or signals.now + valve.travel_max_ms >= limit:
            raise Fault("fill-no-progress", "level: level_stop does not hold")
        yield from valve.open(limit - signals.now, stops)


def _have_tank_looked_at(station: "Station") -> "Wait":
    """Ask whether to fill on. Only an eye can tell a dead switch from a meter that is far out."""
    panel = station.panel
    panel.show("Tank should be full", "Look: neck empty?", "#=fill on C=void")
    panel.sound(True)
    yield
    while not marked(panel):
        if station.signals.key == "C":
            raise Fault("switches-disagree", "level: full without level_stop")
        yield
    panel.sound(False)


def _run_to_stop(station: "Station", watch: FillWatch, limit: int) -> "Generator[None, None, bool]":
    """Fill until the guard ends the lease. Return True at once if the fill is overdue."""
    signals, valve = station.signals, station.fill_valve
    two_speed = station.tank["fill"]["two_speed"]
    slow_max_ms = milliseconds(station.tank["fill"]["slow_max_time"])
    overflow_ms = milliseconds(station.tank["fill"]["overflow_time"])
    bottom_limit = valve.opened_at + (limit - valve.opened_at) // 4
    shown_stage = None
    while valve.is_driven():
        if not signals.active & _STOP and watch.is_overdue():
            return True
        if signals.active & _STOP:  # only at a weir does the lease outlast this
            stage = "Overflowing the weir", min(limit, signals.since("level_stop") + overflow_ms)
        elif two_speed and signals.active & NEAR_NECK:
            slowed_at = max(signals.since("level_slow"), valve.opened_at)
            stage = "Filling slowly", min(limit, slowed_at + slow_max_ms)
        else:
            stage = "Filling", limit
            if two_speed:
                _set_speed(station, watch, limit)
        if stage != shown_stage:
            shown_stage = stage
            station.leases.move_deadline("fill", stage[1])
            station.panel.show(stage[0], "", "Wait. D=abort", stage[1])
        if _is_dry(station) and signals.now > bottom_limit:
            raise Fault("fill-no-progress", "level: level_low not reached")
        yield
    driven_from = valve.opened_at - valve.travel_max_ms  # a splash may come before it has moved
    if not signals.active & _STOP and signals.since("level_stop") < driven_from:
        raise Fault("fill-no-progress", "level: level_stop not reached")
    return False


def _set_speed(station: "Station", watch: FillWatch, limit: int) -> None:
    """Fill fast below level_slow, unless the pulses say that it should have been reached."""
    signals = station.signals
    if watch.is_near_the_count():
        if signals.is_on("fill_fast"):
            station.leases.drop("fill_fast")
    elif signals.steady_ms("level_slow") > _CALM_MS and not signals.is_on("fill_fast"):
        station.leases.grant("fill_fast", limit, stops=NEAR_NECK)
