"""Checks made in every pass, before the step. Each raises the Fault that it finds."""

from prover.control.faults import TRIPS, Fault
from prover.control.signals import mask

TYPE_CHECKING = False
if TYPE_CHECKING:
    from prover.control.sequence import Sequence
    from prover.control.valves import Valve

_PERSIST_MS = 1000  # rides out a wave in the neck or a knock on a switch
_PIPE_EMPTIES_MS = 5000
_LEAK_EDGES = 6  # three drops
_SLOW_CHECK_MS = 100

# If the first is active and the second is not, one of them lies.
_IMPLIES = (("level_stop", "level_slow"), ("level_slow", "level_low"), ("level_stop", "level_low"))


class Interlocks:
    def __init__(self, sequence: "Sequence") -> None:
        self._sequence = sequence
        self._signals = sequence.signals
        self._valves = (sequence.fill_valve, sequence.drain_valve, sequence.trim_valve)
        self._trips = tuple((mask(switch), fault) for switch, fault in TRIPS)
        self._implies = tuple(
            pair for pair in _IMPLIES if pair[0] in sequence.fitted and pair[1] in sequence.fitted
        )
        self._checked_at = 0
        self._suspect: tuple[str, str] | None = None
        self._suspect_since = 0
        self._flow_edge = 0
        self._flow_edges = 0

    def check(self) -> None:
        sequence, signals = self._sequence, self._signals
        step = sequence.step
        if signals.trip and step != "fault":
            raise Fault(signals.trip)
        # With nothing at stake, a trailer in tow or a known defect must not lock the menus.
        if step in ("idle", "choose", "fault") or (step == "ready" and not sequence.valid_drain):
            self._suspect = None
            self._flow_edges = 0
            return
        # Draining is the remedy for an overfill and for most defects, so little may forbid it.
        emptying = step == "empty"
        for bit, fault in self._trips:
            if signals.active & bit and not (emptying and fault == "overfill"):
                raise Fault(fault)
        if emptying:
            return
        self._count_drops()
        if signals.now - self._checked_at >= _SLOW_CHECK_MS:
            self._checked_at = signals.now
            if step != "valve_test":
                self.check_sensors()
            self._check_persistent()

    def check_before_opening(self) -> None:
        """No valve opens while anything is in doubt, however briefly."""
        suspect = self._doubt()
        if suspect:
            raise Fault(*suspect)
        self.check_sensors()

    def check_sensors(self) -> None:
        for name, sensor in self._signals.sensors.items():
            # Air temperature enters no result.
            if sensor.fault and name != "air":
                opened = "open" in sensor.fault and name != "pressure"
                raise Fault("rtd-open" if opened else "sensor-failed", name + ": " + sensor.fault)

    def _check_persistent(self) -> None:
        suspect = self._doubt()
        if not (suspect and self._suspect):
            self._suspect_since = self._signals.now
        elif self._signals.now - self._suspect_since >= _PERSIST_MS:
            raise Fault(*suspect)
        self._suspect = suspect

    def _doubt(self) -> "tuple[str, str] | None":
        is_active = self._signals.is_active
        for valve in self._valves:
            if valve.open_switch and is_active(valve.open_switch) and valve.is_seated():
                return "switches-disagree", valve.name + " open and closed"
            if self._has_moved(valve):
                return "valve-moved", valve.name
        for upper, lower in self._implies:
            if is_active(upper) and not is_active(lower):
                return "switches-disagree", upper + " without " + lower
        if self._drain_is_shut() and (is_active("drain_flow") or self._flow_edges >= _LEAK_EDGES):
            return "drain-leak", ""
        return None

    def _has_moved(self, valve: "Valve") -> bool:
        if valve.position == "closed":
            return bool(valve.closed_switch) and not valve.is_seated()
        if valve.position == "open" and valve.powered and valve.is_driven():
            return valve.is_seated() or (
                bool(valve.open_switch) and not self._signals.is_active(valve.open_switch)
            )
        return False

    def _drain_is_shut(self) -> bool:
        _, drain, trim = self._valves
        return (
            drain.position == trim.position == "closed"
            and self._signals.now - max(drain.closed_at, trim.closed_at) > _PIPE_EMPTIES_MS
        )

    def _count_drops(self) -> None:
        edge = self._signals.since("drain_flow")
        if edge != self._flow_edge:
            self._flow_edge = edge
            self._flow_edges = self._flow_edges + 1 if self._drain_is_shut() else 0
