"""The I2C and SPI buses, with the methods of `machine.I2C` and `machine.SPI`.

A transfer takes its time on the wire, during which only a hard timer can run.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..chips.panel import Pcf8574
    from ..clock import Clock

_EIO, _ENODEV, _ETIMEDOUT = 5, 19, 110
_ESP32_STUCK_US_A_BYTE = 100_000  # its driver's own limit, whatever timeout was asked for


class _LowLine:
    """What a bit-banged master makes of a data line that stays low: all is acknowledged."""

    def write(self, data: bytes) -> None:
        pass

    def read(self, count: int) -> bytes:
        return bytes(count)

    def levels(self) -> int:
        return 0


class I2cBus:
    def __init__(self, clock: "Clock", port: str) -> None:
        self._clock = clock
        self._rp2 = port == "rp2"
        self._soft = False
        self._byte_us = 90
        self._timeout_us = 50_000
        self.chips: "dict[int, Any]" = {}
        self.absent: "set[int]" = set()
        self.held_low = 0  # the pulses of SCL after which a chip will let go of SDA
        self.shorted = False

    def open(self, freq: int, timeout: int, soft: bool) -> "I2cBus":
        if freq > 100_000:
            raise ValueError("a PCF8574 is rated for 100 kHz")
        self._byte_us, self._timeout_us, self._soft = 9_000_000 // freq, timeout, soft
        return self

    def writeto(self, address: int, data: bytes) -> int:
        self._reach(address, len(data)).write(data)
        return len(data)

    def readfrom(self, address: int, count: int) -> bytes:
        data: bytes = self._reach(address, count).read(count)
        return data

    def readfrom_into(self, address: int, buffer: bytearray) -> None:
        """Of an expander. It allocates nothing, because the keypad is read so often."""
        buffer[0] = self._reach(address, 1).levels()

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        self.writeto(address, bytes((register,)) + data)

    def readfrom_mem(self, address: int, register: int, count: int) -> bytes:
        self.writeto(address, bytes((register,)))
        return self.readfrom(address, count)

    def _reach(self, address: int, count: int) -> "Any":
        duration_us = self._byte_us * (count + 1)
        stuck = self.held_low or self.shorted
        if stuck and self._soft:
            self.held_low = 0  # the transfer's own pulses free it
            self._clock.stall(duration_us, False)
            return _LowLine()
        if stuck or (duration_us > self._timeout_us and not self._soft):
            wait_us = self._timeout_us if self._rp2 else _ESP32_STUCK_US_A_BYTE * (count + 1)
            self._clock.stall(wait_us, False)
            raise OSError(_ETIMEDOUT)
        if address in self.absent or address not in self.chips:
            self._clock.stall(self._byte_us, False)
            raise OSError(_EIO if self._rp2 and not self._soft else _ENODEV)
        self._clock.stall(duration_us, False)
        return self.chips[address]


class SpiBus:
    """Its chips are selected by an expander's pins: `chips` maps each pin's mask to its chip."""

    def __init__(self, clock: "Clock", expander: "Pcf8574") -> None:
        self._clock = clock
        self._expander = expander
        self._byte_us = 8
        self._phase = 0
        self.chips: "dict[int, Any]" = {}
        self.stuck_at: "bytes | None" = None

    def open(self, baudrate: int, phase: int) -> "SpiBus":
        self._byte_us, self._phase = max(1, 8_000_000 // baudrate), phase
        return self

    def write_readinto(self, data: bytes, reply: bytearray) -> None:
        self._clock.stall(self._byte_us * len(data), False)
        selected = [chip for pin, chip in self.chips.items() if not self._expander.latch & pin]
        if self.stuck_at is None and len(selected) == 1 and self._phase == 1:
            reply[:] = selected[0].exchange(data)
        else:
            reply[:] = (self.stuck_at or b"\xff") * len(data)
