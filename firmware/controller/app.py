"""The main loop: sensors in, one pass of the sequence, then orders, flash, panel and cable."""

import gc

from controller import panel
from controller.commands import Commands
from controller.exchange import Exchange
from controller.guard import Guard
from controller.link_server import LinkServer
from controller.storage.journal import Journal, JournalFull
from controller.storage.settings import Settings
from prover.control.sequence import Sequence
from prover.control.signals import OUTPUTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from controller.hardware import Hardware

PASS_MS = 10
_PANEL_MS = 50
_PULSES_MS = 100
_GUARD_SILENT_PASSES = 50
_ROOM_FOR_A_RUN = 3  # records: the run, a leak test and a fault


def run() -> None:
    from controller.hardware import Hardware

    hardware = Hardware()
    controller = Controller(hardware)
    try:
        while True:
            controller.poll()
            hardware.sleep_ms(PASS_MS)
    finally:
        controller.guard.shut_down()


class Controller:
    def __init__(self, hardware: "Hardware") -> None:
        self.hardware = hardware
        self.guard = Guard([hardware.output_pin(name) for name in OUTPUTS], hardware.ticks_ms)
        self._exchange = Exchange(self.guard, hardware.ticks_ms)
        self.signals = self._exchange.signals
        self.journal = Journal(hardware.fs, hardware.unix_time, hardware.random_bytes)
        self.settings = Settings(hardware.fs, self.journal)
        with hardware.fs.open("/lib/firmware.sha256", "rb") as file:
            self.firmware = file.read(16).decode()
        self._commands = Commands(self)
        self._link = LinkServer(hardware.port, self.journal, self._commands.table, self.is_quiet)
        self.sequence: Sequence | None = None
        self.screen: tuple[str, ...] = panel.NO_TANK
        self.buzzer = self.lamp = False
        self.cable_key: str | None = None
        self._panel_at = self._pulses_at = self._guard_silence = 0
        self._crashed = False

        self._journal_boot()
        self.configure()
        if self.journal.interrupted:
            self._fail("power-cut" if hardware.reset_cause == "power-on" else "interrupted")
        hardware.start_guard(self.guard.tick)
        hardware.start_watchdog()

    def identity(self) -> "dict[str, Any]":
        return {
            "firmware": self.firmware,
            "parameters": self.settings.tank_hash,
            "seal_count": self.settings.seal_count,
        }

    def configure(self) -> None:
        """Start afresh with the stored parameters. Without a tank's, nothing can be measured."""
        tank, hardware = self.settings.tank, self.hardware
        self.sequence = None
        gc.collect()
        if tank:
            fitted = tank["switches"]["fitted"]
            self.guard.watch({name: hardware.input_pin(name) for name in fitted})
            hardware.configure(tank["sensors"])
            self.signals.sensors = hardware.sensors
            self.sequence = Sequence(self.signals, tank, self.settings.job, self.identity())

    def is_quiet(self) -> bool:
        """Whether flash may be written: an erase blinds the guard for up to 400 ms."""
        guard = self.guard
        busy = guard.energised or True in guard.leased or (self.sequence and self.sequence.timed)
        return not busy

    def poll(self) -> None:
        """One pass. The watchdog is fed only if both the guard and the sequence advanced."""
        try:
            self._advance()
            self._crashed = False
        except (Exception, KeyboardInterrupt) as error:
            self._survive(error)
        if self.guard.alive and not self._crashed:
            self.hardware.feed_watchdog()
        self._guard_silence = 0 if self.guard.alive else self._guard_silence + 1
        self.guard.alive = False
        if self._guard_silence == _GUARD_SILENT_PASSES:
            self.guard.shut_down()

    def abort(self) -> None:
        if self.sequence:
            self.sequence.abort()
            self._exchange.carry_out(self.sequence.orders)

    def _advance(self) -> None:
        hardware, signals, sequence = self.hardware, self.signals, self.sequence
        hardware.poll(signals.now, bool(sequence and sequence.timed))
        self._exchange.observe()
        signals.key = hardware.key()
        if self.cable_key and not signals.key:
            # Only the keypad acknowledges a fault.
            signals.key = None if sequence and sequence.fault else self.cable_key
            self.cable_key = None
        if sequence:
            if signals.now >= self._pulses_at:
                self._pulses_at = signals.now + _PULSES_MS
                signals.pulses = hardware.pulses()
            sequence.advance()
            if sequence.orders:
                self._exchange.carry_out(sequence.orders)
            if sequence.requests and self.is_quiet():
                self._serve(sequence)
        if signals.now >= self._panel_at:
            self._panel_at = signals.now + _PANEL_MS
            self._update_panel()
        self._link.poll()
        self._commands.poll()

    def _update_panel(self) -> None:
        if self.sequence:
            self.screen = panel.screen(self.sequence)
            self.buzzer, self.lamp = panel.buzzer_and_lamp(self.sequence)
        self.hardware.show(self.screen)
        self.hardware.signal(self.buzzer, self.lamp)

    def _serve(self, sequence: Sequence) -> None:
        """One request a pass, so that the watchdog is fed between flash writes."""
        what, body = sequence.requests.pop(0)
        try:
            if what == "room":
                if not self.journal.has_room(_ROOM_FOR_A_RUN):
                    raise JournalFull
            elif what == "hold":
                self.journal.hold(body)
            elif what == "date":
                sequence.reply = self.hardware.today()
            else:
                sequence.reply = self.journal.append(what, body)
        except (JournalFull, OSError) as error:
            if what == "run":
                sequence.session = None  # its verdict would rest on a run that is not on record
            full = isinstance(error, JournalFull)
            self._fail("journal-full" if full else "storage-failed", "" if full else repr(error))

    def _journal_boot(self) -> None:
        hardware = self.hardware
        body = {
            "cause": hardware.reset_cause,
            "firmware": self.firmware,
            "controller": hardware.identity,
            "board": hardware.board_name,
        }
        try:
            self.journal.append("boot", body)
        except OSError:
            pass  # Worn flash must not keep the laptop from what is already stored.

    def _fail(self, name: str, detail: str = "") -> None:
        if self.sequence:
            self.sequence.fail(name, detail[:80])
            self._exchange.carry_out(self.sequence.orders)

    def _survive(self, error: BaseException) -> None:
        """Outputs off first, then a record of why. If it recurs, the watchdog restarts us."""
        self.guard.shut_down()
        first, self._crashed = not self._crashed, True
        gc.collect()
        sequence = self.sequence
        if first and (sequence is None or sequence.fault):  # a latched fault keeps its own cause
            body = {"name": "program-error", "step": "fault", "detail": repr(error)[:80]}
            self.journal.append("fault", body)
        self._fail("program-error", repr(error))
        while sequence and sequence.requests:
            self._serve(sequence)
