"""A valve, powered or worked by hand, with or without limit switches."""

from prover.control.faults import TRIPS, Fault
from prover.control.signals import mask

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from prover.control.sequence import Sequence, Wait

ALL_TRIPS = mask(*(trip[0] for trip in TRIPS))
_HAND_TRAVEL_MS = 10_000


class Valve:
    """Times are those at which the valve left its seat and returned to it."""

    def __init__(self, sequence: "Sequence", name: str, output: str) -> None:
        self._sequence = sequence
        self._signals = sequence.signals
        self.name = name
        self.output = output
        self._family = "fill" if name == "fill" else "drain"
        self.powered = sequence.tank["valves"][self._family] == "powered"
        self.closed_switch = name + "_closed" if name + "_closed" in sequence.fitted else ""
        self.open_switch = name + "_open" if name + "_open" in sequence.fitted else ""
        self.travel_max_ms = sequence.duration("valves", "travel_max")
        self.position: str | None = "closed"  # as expected; None while it may move
        self.opened_at = self.closed_at = self._signals.now
        self.open_ms = 0  # travel, as last measured
        self.close_ms = 0

    def is_seated(self) -> bool:
        """Whether a limit switch proves that it is closed."""
        return bool(self.closed_switch) and self._signals.is_active(self.closed_switch)

    def is_driven(self) -> bool:
        return self._signals.is_on(self.output)

    def open(
        self, lease_ms: int, stops: int = 0, needs: int = 0, trips: int = ALL_TRIPS
    ) -> "Generator[None, None, int]":
        """Lease the output, or ask the operator, and wait until the valve is open."""
        sequence, signals = self._sequence, self._signals
        self.position = None
        asked_at = signals.now
        if self.powered:
            sequence.orders.append(("grant", self.output, asked_at + lease_ms, trips, stops, needs))
            sequence.show("Opening " + self.name + " valve", "", "Wait")
            yield
            yield from self._arrive_open(asked_at + self.travel_max_ms)
            if self.open_switch and signals.is_active(self.open_switch):
                self.open_ms = signals.since(self.open_switch) - asked_at
        else:
            yield from self._open_by_hand()
        if self.powered and not self.closed_switch:
            self.opened_at = asked_at
        # A hand fill valve is throttled and a trim valve has no open switch.
        self.position = "open" if self.powered or self.name == "drain" else None
        return self.opened_at

    def close(self) -> "Generator[None, None, int]":
        """End the lease if it still runs, and wait until a powered valve is on its seat."""
        sequence, signals = self._sequence, self._signals
        self.position = None
        sequence.orders.append(("drop", self.output))
        while self.is_driven():
            yield
        dropped_at = signals.switched(self.output)
        if self.closed_switch:
            while not self.is_seated():
                if signals.now - dropped_at > self.travel_max_ms:
                    raise Fault(self._family + "-stuck-open", self.name)
                yield
            closed_at = signals.since(self.closed_switch)
            self.close_ms = max(closed_at - dropped_at, 0)
        else:
            closed_at = dropped_at + self.allowance_ms()
            while signals.now - dropped_at < self.travel_max_ms:
                yield
        return self._seat(closed_at)

    def closed_by_hand(self) -> "int | None":
        """When the operator closed it, by its switch or else by the key; None while it is open."""
        if self.closed_switch:
            if self.is_seated():
                return self._seat(self._signals.since(self.closed_switch))
        elif self._signals.key == "#":
            return self._seat(self._signals.now)
        return None

    def shut(self) -> "Generator[None, None, int]":
        """Close it now, whichever way it is worked."""
        if self.powered:
            self._sequence.show("Closing " + self.name + " valve", "", "Wait")
            return (yield from self.close())
        self.position = None
        self._sequence.show("Close " + self.name + " valve", "", self.hand_action("Close"))
        while True:
            yield
            closed_at = self.closed_by_hand()
            if closed_at is not None:
                return closed_at

    def hand_action(self, verb: str) -> str:
        return verb + (" it by hand" if self.closed_switch else " and press #")

    def allowance_ms(self) -> int:
        """The closing travel to allow for: as measured, else as stated, else as in opening."""
        stated_ms = self._sequence.duration("valves", "drain_close_time")
        return self.close_ms or stated_ms or self.open_ms

    def _seat(self, closed_at: int) -> int:
        self.position = "closed"
        self.closed_at = closed_at
        return closed_at

    def _arrive_open(self, limit: int) -> "Wait":
        signals = self._signals
        while self.is_seated() or (self.open_switch and not signals.is_active(self.open_switch)):
            if self.powered and not self.is_driven():
                break  # its lease ended on the way
            if signals.now > limit:
                raise Fault(self._family + "-stuck-closed", self.name)
            yield
        if self.closed_switch:
            self.opened_at = signals.since(self.closed_switch)

    def _open_by_hand(self) -> "Wait":
        signals = self._signals
        self._sequence.show("Open " + self.name + " valve", "", self.hand_action("Open"))
        yield
        while self.is_seated() if self.closed_switch else signals.key != "#":
            yield
        self.opened_at = signals.since(self.closed_switch) if self.closed_switch else signals.now
        if self.name == "drain":
            yield from self._arrive_open(signals.now + _HAND_TRAVEL_MS)
        yield  # so that the key is not taken twice
