"""The first and final drains (ISO 8222 5.4.1 and 8.3), and what depends on them."""

from prover.control import drain_rules, readings
from prover.control.dialogue import key_among
from prover.control.faults import Fault
from prover.control.signals import mask
from prover.control.valves import ALL_TRIPS
from prover.metrology import fixed, units

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from prover.control.sequence import Sequence, Step, Wait

_START_FLOW_MS = 10_000
_STREAM_MS = 200  # longer than any drop hides the sensor
_LEASE_MARGIN_MS = 2000  # so that the sequence names a long drain before its lease runs out
_WARNING_MS = 3000
_DEBOUNCE_MS = 100  # the news of an edge may come this much after it


class Drain:
    """One drain: its rules, its moments, and the timings that go on the record."""

    def __init__(self, rules: "dict[str, Any]") -> None:
        self.rules = rules
        self.ends: str = rules["ends"]
        self.final_ms = drain_rules.milliseconds(rules["final"])
        self.tolerance_ms = drain_rules.milliseconds(rules["tolerance"])
        self.first_max_ms = drain_rules.milliseconds(rules.get("first_max", "0 s"))
        self.drop_interval_ms = drain_rules.milliseconds(rules.get("drop_interval", "0 s"))
        self.timings: dict[str, Any] = {}
        self.opened_at = self.broke_at = self.ended_at = self.dries_at = 0
        self.bottom_reading: str | None = None


def open_drain(sequence: "Sequence") -> "Step":
    sequence.interlocks.check_before_opening()
    drain = sequence.drain = Drain(sequence.session.setup["drain"])
    sequence.tank_is_full = False
    if sequence.run:
        sequence.run["drain"] = drain.timings
    if _delivering(sequence):
        sequence.meter.start()
    needs = mask("level_low") if drain.ends == "bottom-neck" else 0
    lease_ms = drain.first_max_ms + drain.final_ms + _LEASE_MARGIN_MS
    drain.opened_at = drain.broke_at = yield from sequence.drain_valve.open(lease_ms, needs=needs)
    if drain.rules.get("pumped"):
        sequence.orders.append(("grant", "pump", drain.opened_at + lease_ms, ALL_TRIPS, 0, needs))
    return "one stage" if drain.ends == "single-stage" else "two stages"


def first_drain(sequence: "Sequence") -> "Step":
    signals, valve, drain = sequence.signals, sequence.drain_valve, sequence.drain
    assert drain
    limit = drain.opened_at + drain.first_max_ms
    if drain.ends == "bottom-neck":
        drain.broke_at = yield from _lower_to_bottom_scale(sequence, limit)
    else:
        if valve.powered:
            sequence.orders.append(("deadline", "drain", limit + drain.final_ms))
        by_key = drain.ends == "key" or "drain_flow" not in sequence.fitted
        action = "# when flow is drops" if by_key else "Wait. D=abort"
        sequence.show("Main flow", "", action, limit)
        since = signals.now
        while True:
            yield
            _watch_flow(sequence, limit)
            if valve.is_seated() or (valve.powered and not valve.is_driven()):
                raise Fault("drain-interrupted")
            broke_at = _break_by_key(sequence) if by_key else _break_by_sensor(sequence, since)
            if broke_at is not None:
                drain.broke_at = broke_at
                break
    sequence.orders.append(("drop", "pump"))
    first_ms = drain.timings["first_ms"] = drain.broke_at - drain.opened_at
    height = sequence.tank["tank"].get("body_height")
    if height and first_ms > 0:
        drain.timings["fall_rate"] = fixed.text(units.parse(height, "length") * 1000 // first_ms, 1)
    return "bottom neck" if drain.ends == "bottom-neck" else "drops"


def final_drain(sequence: "Sequence") -> "Step":
    signals, valve, drain = sequence.signals, sequence.drain_valve, sequence.drain
    assert drain
    due = drain.broke_at + drain.final_ms
    cycle_at = drain.broke_at + drain.final_ms // 2 if drain.rules.get("cycle_valve") else None
    quiet_since = drain.broke_at
    closed_at = None
    _count_down(sequence, due)
    while closed_at is None:
        yield
        if drain.ends == "single-stage":
            _watch_flow(sequence, due + drain.tolerance_ms + _LEASE_MARGIN_MS, "final-drain-long")
        elif _flow_resumed(sequence, quiet_since) and (valve.is_driven() or not valve.powered):
            drain.timings["restarts"] = drain.timings.get("restarts", 0) + 1
            return "flow resumed"
        if cycle_at is not None and signals.now > cycle_at:
            cycle_at = None
            yield from _cycle_valve(sequence, due)
            quiet_since = signals.now
            _count_down(sequence, due)
        elif valve.powered:
            if not valve.is_driven():
                sequence.orders.append(("drop", "pump"))
                closed_at = yield from valve.close()
                if valve.closed_switch:
                    drain.timings["close_ms"] = valve.close_ms
        else:
            closed_at = valve.closed_by_hand()
            if closed_at is None:
                _hurry_operator(sequence, due)
    drain.ended_at = closed_at
    drain.timings["final_ms"] = closed_at - drain.broke_at
    if _flow_resumed(sequence, quiet_since if drain.ends != "single-stage" else closed_at - 1000):
        raise Fault("slow-drain" if drain.ends == "single-stage" else "drain-interrupted")
    return "closed"


def bottom_wait(sequence: "Sequence") -> "Step":
    """ISO 8222 8.3: the bottom scale is read when the drain time has passed, and not later."""
    signals, drain = sequence.signals, sequence.drain
    assert drain
    due = drain.broke_at + drain.final_ms
    sequence.show("Read the bottom", "scale at 0:00", "# as you read it", due)
    while True:
        yield
        if signals.key == "#":
            if signals.now >= due - drain.tolerance_ms:
                break
            sequence.tell("Too early: wait")
        _hurry_operator(sequence, due)
    drain.ended_at = signals.now
    drain.timings["final_ms"] = signals.now - drain.broke_at
    return "read"


def judge(sequence: "Sequence") -> "Step":
    drain = sequence.drain
    assert drain
    fault = drain_rules.judge(drain.rules, drain.timings)
    if fault:
        raise Fault(fault)
    if _delivering(sequence):
        sequence.meter.stop(drain.timings.get("first_ms", drain.timings["final_ms"]))
    if drain.ends == "bottom-neck":
        drain.bottom_reading = yield from readings.ask_scale(sequence, "Bottom scale")
    drain.dries_at = drain.ended_at + sequence.duration("drain", "max_standing")
    sequence.valid_drain, sequence.drain = drain, None
    if sequence.run is None:
        return "valid"
    return "delivered" if sequence.run["status"] == "counted" else "wetted"


def empty(sequence: "Sequence") -> "Step":
    """Let the tank run out, untimed. Nothing may depend on this drain."""
    signals, valve = sequence.signals, sequence.drain_valve
    sequence.valid_drain = None
    if sequence.fill_valve.closed_switch and not sequence.fill_valve.is_seated():
        sequence.tell("Fill valve is open")
    rules = Drain(sequence.tank["drain"])
    lease_ms = 2 * (rules.first_max_ms + rules.final_ms)
    trips = ALL_TRIPS & ~mask("high_high")
    limit = lease_ms + (yield from valve.open(lease_ms, trips=trips))
    if sequence.tank["drain"]["pumped"]:
        sequence.orders.append(("grant", "pump", limit, trips, 0, 0))
    sequence.show("Not a timed drain", "", "# when it is empty", limit if valve.powered else None)
    while signals.key != "#" and (valve.is_driven() or not valve.powered):
        yield
    sequence.orders.append(("drop", "pump"))
    yield from valve.shut()
    return "proving" if sequence.session else "no proving"


def check_standing(sequence: "Sequence") -> None:
    """A counted run needs a valid drain that has not dried, and a tank that is still empty."""
    drain, signals = sequence.valid_drain, sequence.signals
    if drain is None or signals.now > drain.dries_at:
        raise Fault("stood-too-long")
    if sequence.step == "ready":
        return
    keeps_liquid = drain.ends in ("bottom-neck", "bottom-weir")
    if signals.active & mask("level_slow", "level_stop") or (
        signals.is_active("level_low") and not keeps_liquid
    ):
        raise Fault("tank-not-empty")


def use_up(sequence: "Sequence", counted: bool, filled_at: int) -> None:
    """Liquid enters: the last drain decides this run, and no other."""
    drain, run = sequence.valid_drain, sequence.run
    sequence.valid_drain = None
    if not counted:
        return
    assert drain and run
    if filled_at > drain.dries_at:
        raise Fault("stood-too-long")
    if not sequence.session.delivers:
        run["drain"] = dict(drain.timings, standing_ms=max(filled_at - drain.ended_at, 0))
        readings.take_bottom_reading(run, drain)


def _delivering(sequence: "Sequence") -> bool:
    return sequence.run is not None and sequence.run["status"] == "counted"


def _watch_flow(sequence: "Sequence", limit: int, late: str = "slow-drain") -> None:
    signals, drain = sequence.signals, sequence.drain
    assert drain
    if _delivering(sequence):
        sequence.meter.sample(False)
    if signals.now - drain.opened_at > _START_FLOW_MS:
        no_flow = (
            "drain_flow" in sequence.fitted and signals.since("drain_flow") < drain.opened_at - 1000
        )
        if signals.is_active("level_stop") or (no_flow and not signals.is_active("drain_flow")):
            raise Fault("drain-no-progress")
    if signals.now > limit:
        if late == "slow-drain":
            drain.timings["first_ms"] = signals.now - drain.opened_at
        raise Fault(late)


def _break_by_key(sequence: "Sequence") -> "int | None":
    if sequence.signals.key != "#":
        return None
    if _streaming(sequence):
        sequence.tell("Still a stream")
        return None
    return sequence.signals.now


def _break_by_sensor(sequence: "Sequence", since: int) -> "int | None":
    """The guard's own timestamp of the stream's end, or of the first long gap between drops."""
    signals, drain = sequence.signals, sequence.drain
    assert drain
    ended_at = signals.since("drain_flow")
    quiet = not signals.is_active("drain_flow") and ended_at > drain.opened_at
    if drain.ends != "drop-rate":
        return ended_at if quiet else None
    gap_start, gap_ms = signals.flow_gap
    if gap_start >= since and gap_ms >= drain.drop_interval_ms:
        return gap_start + drain.drop_interval_ms
    ended_at += drain.drop_interval_ms
    return ended_at if quiet and signals.now >= ended_at + _DEBOUNCE_MS else None


def _streaming(sequence: "Sequence") -> bool:
    signals = sequence.signals
    return signals.is_active("drain_flow") and (
        signals.now - signals.since("drain_flow") >= _STREAM_MS
    )


def _flow_resumed(sequence: "Sequence", quiet_since: int) -> bool:
    assert sequence.drain
    if sequence.drain.ends in ("drop-rate", "key"):
        return _streaming(sequence)
    signals = sequence.signals
    return signals.is_active("drain_flow") or signals.since("drain_flow") > quiet_since


def _count_down(sequence: "Sequence", due: int) -> None:
    valve = sequence.drain_valve
    if valve.powered:
        # The guard ends this lease by its own clock, however late the main loop runs.
        for output in ("drain", "pump"):
            sequence.orders.append(("deadline", output, due - valve.allowance_ms()))
        sequence.show("Dripping", "", "Wait. D=abort", due)
    else:
        sequence.show("Close drain at 0:00", "", valve.hand_action("Close"), due)


def _hurry_operator(sequence: "Sequence", due: int) -> None:
    assert sequence.drain
    now = sequence.signals.now
    sequence.buzzer = beeping(now, due)
    if now > due + sequence.drain.tolerance_ms + _DEBOUNCE_MS:
        sequence.drain.timings["final_ms"] = now - sequence.drain.broke_at
        raise Fault("final-drain-long")


def beeping(now: int, due: int) -> bool:
    """A beep at each of the last three seconds, and a steady tone from zero."""
    left_ms = due - now
    return left_ms <= 0 or (left_ms <= _WARNING_MS and left_ms % 1000 > 850)


def _cycle_valve(sequence: "Sequence", due: int) -> "Wait":
    """EURAMET cg-21 2.7: close and reopen once, after half of the dripping time."""
    valve, drain = sequence.drain_valve, sequence.drain
    assert drain
    sequence.buzzer = not valve.powered
    cycle = _close_and_reopen(sequence, due)
    for _ in cycle:
        if sequence.signals.now > due:
            raise Fault("drain-interrupted", "valve not cycled in time")
        sequence.due = due
        yield
    drain.timings["cycled"] = True
    sequence.buzzer = False


def _close_and_reopen(sequence: "Sequence", due: int) -> "Wait":
    valve = sequence.drain_valve
    yield from valve.shut()
    yield from valve.open(due - valve.allowance_ms() - sequence.signals.now)


def _lower_to_bottom_scale(sequence: "Sequence", limit: int) -> "Generator[None, None, int]":
    """ISO 8222 8.3: the main valve to the bottom neck, then the trim valve into its scale."""
    closed_at = [0]
    for _ in _main_then_trim(sequence, limit, closed_at):
        _watch_flow(sequence, limit)
        sequence.due = limit
        yield
    return closed_at[0]


def _main_then_trim(sequence: "Sequence", limit: int, closed_at: "list[int]") -> "Wait":
    signals, main, trim = sequence.signals, sequence.drain_valve, sequence.trim_valve
    if main.powered:
        sequence.show("Main flow", "", "Wait. D=abort")
        while main.is_driven():
            yield
        closed_at[0] = yield from main.close()
    else:
        main.position = None
        sequence.show("At the bottom neck:", "close drain valve", main.hand_action("Close"))
        while main.closed_by_hand() is None:
            sequence.buzzer = "level_low" in sequence.fitted and not signals.is_active("level_low")
            yield
        sequence.buzzer = False
        closed_at[0] = main.closed_at
    sequence.orders.append(("drop", "pump"))
    sequence.show("Bottom level above", "the zero mark?", "#=trim it B=no")
    if (yield from key_among(sequence, "#B")) == "B":
        return
    yield from trim.open(limit + _LEASE_MARGIN_MS - signals.now)
    if trim.powered:
        sequence.show("Trimming", "", "# just below zero")
        yield from key_among(sequence, "#")
    closed_at[0] = yield from trim.shut()
