"""The guard: debounces the switches and alone writes the outputs, from a 1 ms timer.

`tick` runs in an interrupt, so it allocates nothing and keeps every value within 31 bits. The main
loop talks to it by single stores, which an interrupt cannot split.
"""

from prover.control.signals import INPUTS, OUTPUTS, STALL_MS, STREAM_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

TICK_MASK = 0x3FFFFFFF
_HALF_RANGE = 0x20000000

# Causes of a trip that are no input. They sit above the inputs' bits.
STALLED = 1 << 20
CLASH = 1 << 21
STOPPED = 1 << 22

# Built beforehand: an `except` clause that lists them would have to allocate.
ERRORS = (Exception, KeyboardInterrupt)

_STEADY_MS = 10
_DROP_STEADY_MS = 4  # a falling drop hides the sensor only briefly
_CHATTER_MS = 50  # a switch that never comes to rest must still trip

_FLOW = INPUTS.index("drain_flow")
_FILLING = 1 << OUTPUTS.index("fill") | 1 << OUTPUTS.index("fill_fast")
# The output without which each may not be on: no pump against a closed valve.
_LEADERS = tuple(
    OUTPUTS.index({"fill_fast": "fill", "pump": "drain"}.get(name, name)) for name in OUTPUTS
)


class Guard:
    def __init__(self, outputs: "list[Any]", ticks_ms: "Callable[[], int]") -> None:
        self._outputs = outputs
        self._ticks_ms = ticks_ms
        self._inputs: tuple[tuple[Any, int, int], ...] = ()
        self._raw = 0
        self._unsettled = 0
        self._first_edge = [0] * len(INPUTS)
        self._last_edge = [0] * len(INPUTS)
        self._deadline = [0] * len(OUTPUTS)
        self._trips = [0] * len(OUTPUTS)
        self._stops = [0] * len(OUTPUTS)
        self._needs = [0] * len(OUTPUTS)
        self._asked = False
        self._drop_interval_ms = 0
        self._slowed = False
        self.leased = [False] * len(OUTPUTS)
        self.heartbeat = ticks_ms()  # the main loop's last sign of life
        self.alive = False  # set by each pass; the main loop clears it
        self.changes = 0  # moves whenever anything below does
        self.active = 0
        self.changed_at = [-1] * len(INPUTS)  # -1: never
        self.streamed_at = self.slowed_at = -1  # as in Signals
        self.energised = 0
        self.switched_at = [-1] * len(OUTPUTS)
        self.trip = 0  # the first cause, latched until the main loop clears it

    def watch(self, inputs: "dict[str, tuple[Any, int]]", drop_interval_ms: int) -> None:
        """Scan these switches, each given as its pin and its active level."""
        self._drop_interval_ms = drop_interval_ms
        self._inputs = tuple(
            (pin, level, 1 << INPUTS.index(name)) for name, (pin, level) in inputs.items()
        )

    def grant(self, output: int, deadline: int, trips: int, stops: int, needs: int) -> None:
        """Energise until the deadline, an input in `stops`, or the loss of one in `needs`.

        An input in `trips` drops every output and latches.
        """
        self._deadline[output] = deadline
        self._trips[output] = trips
        self._stops[output] = stops
        self._needs[output] = needs
        self.leased[output] = True
        self._asked = True

    def move_deadline(self, output: int, deadline: int) -> None:
        """A lease that has already ended stays ended."""
        self._deadline[output] = deadline

    def drop(self, output: int) -> None:
        self.leased[output] = False

    def shut_down(self) -> None:
        """Turn everything off at once, without the timer, and stay off."""
        self.trip = self.trip or STOPPED
        for output in range(len(OUTPUTS)):
            self.leased[output] = False
            self._outputs[output](0)
        self.energised = 0
        self.changes = (self.changes + 1) & 0xFFFF

    def tick(self, _timer: object = None) -> None:
        try:
            raw = 0
            for pin, level, bit in self._inputs:
                if pin() == level:
                    raw |= bit
            if raw != self._raw or self._unsettled:
                self._debounce(raw, self._ticks_ms())
            if self.energised or self._asked:
                self._asked = False
                self._serve(self._ticks_ms())
            self.alive = True
        except ERRORS:
            # An escaping exception would stop the timer with the valves as they are.
            self.shut_down()

    def _debounce(self, raw: int, now: int) -> None:
        moved = raw ^ self._raw
        self._raw = raw
        for index in range(len(INPUTS)):
            bit = 1 << index
            if moved & bit:
                self._last_edge[index] = now
                if not self._unsettled & bit:
                    self._unsettled |= bit
                    self._first_edge[index] = now
            if self._unsettled & bit:
                self._settle(index, bit, now)

    def _settle(self, index: int, bit: int, now: int) -> None:
        differs = (self._raw ^ self.active) & bit
        steady_ms = _DROP_STEADY_MS if index == _FLOW else _STEADY_MS
        if (now - self._last_edge[index]) & TICK_MASK >= steady_ms or (
            differs and (now - self._first_edge[index]) & TICK_MASK >= _CHATTER_MS
        ):
            self._unsettled ^= bit
            if differs:
                self.active ^= bit
                if index == _FLOW and self.changed_at[index] >= 0:
                    self._time_flow(self.changed_at[index], self._first_edge[index])
                self.changed_at[index] = self._first_edge[index]
                self.changes = (self.changes + 1) & 0xFFFF

    def _time_flow(self, began: int, ended: int) -> None:
        """Keep the moments that time a drain, which later drops would hide from a slow loop."""
        length_ms = (ended - began) & TICK_MASK
        if not self.active >> _FLOW & 1:
            if length_ms >= STREAM_MS:
                self.streamed_at = ended
                self._slowed = False
        elif length_ms >= self._drop_interval_ms and not self._slowed:
            self.slowed_at = began
            self._slowed = True

    def _serve(self, now: int) -> None:
        wanted = cause = 0
        for output in range(len(OUTPUTS)):
            if self.leased[output]:
                cause |= self.active & self._trips[output]
                if self._holds(output, now):
                    wanted |= 1 << output
                else:
                    self.leased[output] = False
        if wanted & _FILLING and wanted & ~_FILLING:
            cause |= CLASH
        if wanted and (now - self.heartbeat) & TICK_MASK > STALL_MS:
            cause |= STALLED
        if cause or self.trip:
            self._latch(cause)
            wanted = 0
        if wanted != self.energised:
            self._write(self.energised & ~wanted, 0, now)
            self._write(wanted & ~self.energised, 1, now)
            self.energised = wanted

    def _holds(self, output: int, now: int) -> bool:
        return not (
            (now - self._deadline[output]) & TICK_MASK < _HALF_RANGE
            or self.active & self._stops[output]
            or self._needs[output] & ~self.active
            or not self.leased[_LEADERS[output]]
        )

    def _latch(self, cause: int) -> None:
        self.trip = self.trip or cause
        for output in range(len(OUTPUTS)):
            self.leased[output] = False

    def _write(self, outputs: int, level: int, now: int) -> None:
        for output in range(len(OUTPUTS)):
            if outputs >> output & 1:
                self._outputs[output](level)
                self.switched_at[output] = now
                self.changes = (self.changes + 1) & 0xFFFF
