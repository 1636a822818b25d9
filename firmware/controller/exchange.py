"""Carries the guard's view to the sequence and the sequence's orders back.

The guard counts in ticks that wrap; the sequence in milliseconds that do not. Each timestamp is
converted as soon as it appears, so an idle week cannot confuse two of them.
"""

from controller.guard import CLASH, STALLED, TICK_MASK, Guard
from prover.control.faults import TRIPS
from prover.control.signals import OUTPUTS, Signals, mask

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_CAUSES = [(mask(switch), fault) for switch, fault in TRIPS]
_CAUSES += [(CLASH, "valve-clash"), (STALLED, "loop-stalled"), (-1, "guard-stopped")]


class Exchange:
    def __init__(self, guard: Guard, ticks_ms: "Callable[[], int]") -> None:
        self.signals = Signals()
        self._guard = guard
        self._ticks_ms = ticks_ms
        self._tick = ticks_ms()
        self._changes = -1
        self._energised = self._gap_ms = 0
        self._stamps = self._guard_stamps()

    def observe(self) -> None:
        guard, signals = self._guard, self.signals
        # Leases are read before outputs, so that one in the act of starting shows in either.
        leased = 0
        if True in guard.leased:
            leased = sum(1 << output for output, on in enumerate(guard.leased) if on)
        stamps = None
        while self._changes != guard.changes:  # again, if the guard interrupted the copy
            self._changes = guard.changes
            stamps = self._guard_stamps()
            signals.active, self._energised, self._gap_ms = (
                guard.active,
                guard.energised,
                guard.gap_ms,
            )
        tick = guard.heartbeat = self._ticks_ms()
        signals.now += (tick - self._tick) & TICK_MASK
        self._tick = tick
        if stamps:
            self._convert(stamps)
        signals.energised = leased | self._energised
        trip = guard.trip
        signals.trip = [name for bit, name in _CAUSES if trip & bit][0] if trip else None

    def carry_out(self, orders: "list[tuple[Any, ...]]") -> None:
        guard = self._guard
        for order in orders:
            if order[0] == "reset":
                guard.trip = 0
                continue
            output = OUTPUTS.index(order[1])
            if order[0] == "drop":
                guard.drop(output)
                continue
            deadline = (self._tick + order[2] - self.signals.now) & TICK_MASK
            if order[0] == "grant":
                guard.grant(output, deadline, order[3], order[4], order[5])
                self.signals.energised |= 1 << output
            else:
                guard.move_deadline(output, deadline)
        orders.clear()

    def _guard_stamps(self) -> "list[int]":
        return self._guard.changed_at + self._guard.switched_at + [self._guard.gap_start]

    def _convert(self, stamps: "list[int]") -> None:
        signals = self.signals
        times = signals.changed_at + signals.switched_at + [signals.flow_gap[0]]
        for index, stamp in enumerate(stamps):
            if stamp != self._stamps[index]:
                times[index] = signals.now - ((self._tick - stamp) & TICK_MASK)
        self._stamps = stamps
        inputs = len(signals.changed_at)
        signals.changed_at, signals.switched_at = times[:inputs], times[inputs:-1]
        signals.flow_gap = (times[-1], self._gap_ms)
