"""The sequence: one table of steps, and the engine that walks it.

A step is a generator. It yields once a pass while it waits, returns an outcome that the table maps
to the next step, or raises a Fault, which leads from any step to "fault". It reads only `signals`
and acts only by leaving `orders` for the guard, `requests` for the journal and words for the panel.
"""

from prover.control import draining, filling, interlocks, menus, readings
from prover.control.drain_rules import milliseconds
from prover.control.faults import Fault
from prover.control.signals import OUTPUTS, Signals
from prover.control.valves import Valve

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    Step = Generator[None, None, str]
    Wait = Generator[None, None, None]

# step: (title, procedure, whether liquid moves or time is measured, {outcome: next step})
# fmt: off
STEPS: "dict[str, tuple[str, Callable[[Sequence], Step], bool, dict[str, str]]]" = {
    "idle": ("Idle", menus.idle, False,
             {"prove": "choose", "calibrate": "choose", "empty": "empty", "test": "valve_test"}),
    "choose": ("Choose", menus.choose, False, {"opened": "ready", "cancelled": "idle"}),
    "ready": ("Ready", menus.ready, False, {"run": "begin", "empty": "empty", "end": "idle"}),
    "begin": ("Start", readings.begin, False, {"fill": "fill", "pour": "pour"}),
    "fill": ("Fill", filling.fill, True,
             {"filled": "settle", "wetted": "full", "leak test": "leak_test"}),
    "pour": ("Pour", filling.pour, True, {"filled": "settle"}),
    "settle": ("Settle", filling.settle, True, {"stable": "read"}),
    "leak_test": ("Leak test", filling.leak_test, True, {"tight": "full"}),
    "read": ("Readings", readings.read_full, False, {"measured": "record", "deliver": "full"}),
    "record": ("Saving", readings.record, False, {"tank full": "full", "tank empty": "ready"}),
    "full": ("Full", menus.full, False, {"drain": "open_drain", "leak test": "leak_test"}),
    "open_drain": ("Drain", draining.open_drain, True,
                   {"two stages": "first_drain", "one stage": "final_drain"}),
    "first_drain": ("First drain", draining.first_drain, True,
                    {"drops": "final_drain", "bottom neck": "bottom_wait"}),
    "final_drain": ("Final drain", draining.final_drain, True,
                    {"closed": "judge", "flow resumed": "first_drain"}),
    "bottom_wait": ("Final drain", draining.bottom_wait, True, {"read": "judge"}),
    "judge": ("Drained", draining.judge, False,
              {"valid": "ready", "wetted": "record", "delivered": "read_meter"}),
    "read_meter": ("Readings", readings.read_delivered, False, {"measured": "record"}),
    "empty": ("Emptying", draining.empty, True, {"proving": "ready", "no proving": "idle"}),
    "valve_test": ("Valve test", menus.valve_test, True, {"done": "idle"}),
    "fault": ("FAULT", menus.fault, False, {"proving": "ready", "no proving": "idle"}),
}
# fmt: on

# With no run open, these steps have nothing to abort.
_RESTING = ("idle", "ready", "record", "full", "fault")
_NOTICE_MS = 2500


class Sequence:
    def __init__(
        self,
        signals: Signals,
        tank: "dict[str, Any]",
        job: "dict[str, Any] | None",
        identity: "dict[str, Any]",
    ) -> None:
        self.signals = signals
        self.tank = tank
        self.job = job
        self.identity = identity  # firmware, parameters and seal_count, for records and panel
        self.fitted: list[str] = tank["switches"]["fitted"]
        self.fill_valve = Valve(self, "fill", "fill")
        self.drain_valve = Valve(self, "drain", "drain")
        self.trim_valve = Valve(self, "trim", "drain_trim")
        self.interlocks = interlocks.Interlocks(self)

        self.orders: list[tuple[Any, ...]] = []
        self.requests: list[tuple[str, Any]] = []
        self.reply: Any = None  # the answer to the last request

        self.lines = ("", "", "")  # two lines of detail and the next action
        self.due: int | None = None  # what the countdown counts to
        self.buzzer = False
        self.notice = ""
        self.notice_until = 0

        self.session: Any = None  # the open proving or calibration
        self.run: dict[str, Any] | None = None  # the record of the run under way
        self.drain: draining.Drain | None = None  # the drain under way
        self.valid_drain: draining.Drain | None = None  # what a counted run depends on
        self.meter = readings.MeterWatch(signals)
        self.tank_is_full = False
        self.fault: str | None = None
        self.valve_times: dict[str, Any] | None = None  # set to {} to ask for the valve test

        self.outcome = ""
        self._enter("idle")

    @property
    def timed(self) -> bool:
        return STEPS[self.step][2]

    def advance(self) -> None:
        """One pass. A step that follows starts in the same pass, without the key."""
        if self.signals.key:
            self.notice_until = 0
        while not self._run_step():
            self.signals.key = None

    def _run_step(self) -> bool:
        """Interlocks first, then the step. True if it is still waiting."""
        try:
            self.interlocks.check()
            if self.signals.key == "D":
                self.abort()
            elif self.signals.key == "1" and self.step in menus.NO_FILL:
                self.tell("No fill: drain first")
            next(self._procedure)
            return True
        except StopIteration as finished:
            self.outcome = finished.value
            self._enter(STEPS[self.step][3][self.outcome])
        except Fault as fault:
            self.fail(*fault.args)
        return False

    def abort(self) -> None:
        if self.step == "choose":
            self._enter("idle")
        elif self.run or self.step not in _RESTING:
            self.fail("aborted")

    def fail(self, name: str, detail: str = "") -> None:
        """Drop every output, void what was under way and latch. The first cause stays."""
        self.orders[:] = [("drop", output) for output in OUTPUTS]
        if self.fault is None:
            self._record_fault(name, detail)
            self.fault = name
        self.run = self.drain = self.valid_drain = None
        self.tank_is_full = False
        self._enter("fault")

    def show(self, first: str, second: str, action: str, due: "int | None" = None) -> None:
        self.lines = (first, second, action)
        self.due = due

    def tell(self, notice: str) -> None:
        """Say something on the panel for a moment."""
        self.notice = notice
        self.notice_until = self.signals.now + _NOTICE_MS

    def request(self, what: str, body: "Any" = None) -> "Generator[None, None, Any]":
        """Ask for flash work or the date, and wait until it is done."""
        self.requests.append((what, body))
        while self.requests:
            yield
        return self.reply

    def duration(self, table: str, key: str) -> int:
        return milliseconds(self.tank[table][key])

    def _enter(self, step: str) -> None:
        self.step = step
        self.show("", "", "Wait")
        self.buzzer = False
        self._procedure = STEPS[step][1](self)

    def _record_fault(self, name: str, detail: str) -> None:
        body: dict[str, Any] = {"name": name, "step": self.step}
        if detail:
            body["detail"] = detail
        if self.drain:
            body["drain"] = self.drain.timings
        if self.session:
            body["proving"] = self.session.seq
        if self.run:
            self.run["status"] = "void"
            self.run["reason"] = name
            self.run.pop("result", None)
            self.session.add(self.run)
            self.requests.append(("run", self.run))
        self.requests.append(("fault", body))
