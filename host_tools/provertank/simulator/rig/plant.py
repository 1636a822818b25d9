"""The tank, its valves and the meter. The plant knows the truth, and tests compare against it.

Flows are constant between events. Each change is followed by `_update`, which books what has
flowed, sets the switches and plans the exact instant of the next level that matters.
"""

import math

from .chance import Chance
from .liquids import DIESEL, WATER, Liquid, amount
from .mechanics import Contacts, Meter, Valve
from .outlet import Outlet
from .sizing import Sizing
from .vessel import Vessel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .clock import Clock

FAULTS = (
    "overfill", "drain-stuck-open", "drain-leak", "slow-drain", "estop", "earth-lost", "tilted",
    "fill-stuck-closed", "no-flow", "valve-moves", "flow-resumes", "contradicting-switches",
    "meter-leak",
)  # fmt: skip
_HISTORY_LENGTH = 400
_DRYING_S = 3600.0
_STEEL_SHARE = 0.08  # of the heat capacity of a full tank
_HAND_TRAVEL_S = 0.3


class Plant:
    FAULTS = FAULTS

    def __init__(
        self,
        clock: "Clock",
        tank_tree: "dict[str, Any]",
        seed: int = 0,
        meter_factor: float = 0.9982,
        flow_l_per_min: "float | None" = None,
        supply_temperature: float = 22.0,
        ambient_temperature: float = 18.0,
        pressure_kpa: "float | None" = None,
        volume_error: float = 0.0,
        product: "dict[str, Any] | None" = None,
        meter: "dict[str, Any] | None" = None,
    ) -> None:
        """`product` and `meter` are a job's tables; the pipework is sized for `flow_l_per_min`."""
        self.clock = clock
        self._tree = tank_tree
        self.sizing = sizing = Sizing(
            tank_tree, flow_l_per_min and flow_l_per_min / 60, volume_error
        )
        self.supply_temperature = supply_temperature
        pumped_supply = "pressure" in tank_tree["sensors"]
        self.pressure_kpa = (
            (250.0 if pumped_supply else 30.0) if pressure_kpa is None else pressure_kpa
        )
        self.direction = "fill"
        self.faults: "set[str]" = set()
        self.history: "list[tuple[int, str]]" = []
        self.spilled = False
        self.stream_running = False
        self.meter = Meter(meter_factor, sizing.flow)
        wells = tank_tree["sensors"]["thermowells"]
        self._vessel = Vessel(sizing, Liquid(DIESEL), wells, ambient_temperature)
        self._vessel.set_level(sizing.floor)
        self._contacts = Contacts(clock, Chance(seed))
        self.switches = self._contacts.now
        self._outlet = Outlet(clock, sizing, self._note, self._update)
        self.valves = {
            name: self._valve(name) for name in ("fill", "fill_fast", "drain", "drain_trim")
        }
        self._driven: "set[str]" = set()
        self._flow = sizing.flow
        self._in = self._out = self._lost = 0.0  # L/s
        self._dripping = False
        self._overflow = 0.0
        self._resumed_until_us = 0
        self._booked_us = clock.now_us
        self._plans = 0
        self.use_product(product or DIESEL)
        self.use_meter(meter or {})

    def _valve(self, name: str) -> Valve:
        travel = self.sizing.fill_travel if name == "fill" else self.sizing.travel
        if self._tree["valves"][name.split("_")[0]] == "hand":
            travel = min(travel, _HAND_TRAVEL_S)
        return Valve(name, self.clock, travel, self._valve_moved)

    # What the controller is wired to.

    def drive(self, name: str, on: bool) -> None:
        if bool(on) != (name in self._driven):
            self._driven ^= {name}
            self._note(name + (" on" if on else " off"))
            self.clock.attend()
            self._update()

    def temperature(self, channel: str) -> float:
        self._book()
        vessel = self._vessel
        if channel == "air":
            return vessel.ambient
        if channel == "meter":
            return vessel.temperature if self.direction == "deliver" else self.supply_temperature
        return vessel.wells[min(int(channel[-1]), len(vessel.wells)) - 1]

    def pulses(self) -> int:
        return int(self._indicated_l() * self.meter.k_factor)

    # What the technician does and sees.

    def use_product(self, product: "dict[str, Any]") -> None:
        self._book()
        level = self._vessel.level()
        self._vessel.liquid = Liquid(product)
        self._vessel.set_level(level)
        drain = self._tree["drain"]
        self.sizing.final = amount(drain["products"].get(product.get("name"), drain["final"]))
        self._update()

    def use_meter(self, meter: "dict[str, Any]") -> None:
        self._book()
        self.direction = meter.get("direction", "fill")
        self.meter.compensated = meter.get("compensated", False)
        if "k_factor" in meter:
            self.meter.k_factor = amount(meter["k_factor"])
        self._update()

    def turn(self, valve: str, opening: float) -> None:
        """Set a valve by hand: True, False or a fraction. It overrides a closed actuator."""
        self.valves[valve].by_hand = float(opening)
        if valve == "fill" and self._tree["valves"]["fill"] == "hand":
            self.valves["fill_fast"].by_hand = float(opening == 1)
        self._note(valve + (" opened by hand" if opening else " closed by hand"))
        self._update()

    def set_flow(self, l_per_min: float) -> None:
        self._flow = l_per_min / 60
        self._update()

    def pour(self, litres: float, temperature: float) -> None:
        """Empty a measure of water into the tank; `litres` is its volume at that temperature."""
        self.use_product(WATER)
        self._outlet.wet_walls()
        self._vessel.add(litres * self._vessel.liquid.density(temperature) / 1000, temperature)
        self._update()

    def adjust_meter(self, factor: float) -> None:
        """Make the register run `factor` times as fast."""
        self._book()
        self.meter.adjust(factor)
        self._update()

    def scale_reading_l(self) -> float:
        """Off the scale too. At a weir it is the overflow caught, if the meter filled the tank."""
        above = self.volume_l - self.sizing.zero
        if self.sizing.weir and self.direction == "deliver" and self.switches["level_stop"]:
            return 0.0
        return (above + self._overflow) / self.sizing.scale_factor

    def bottom_reading_l(self) -> float:
        return (self.volume_l - self._outlet.film()) / self.sizing.bottom_scale_factor

    def register_l(self) -> float:
        return self.meter.first_reading_l + self._indicated_l()

    # The truth.

    @property
    def true_meter_factor(self) -> float:
        return self.meter.true_factor()

    @property
    def volume_l(self) -> float:
        self._book()
        return self._vessel.level()

    @property
    def flow_l_per_min(self) -> float:
        return 60 * (self._in or self._out)

    @property
    def energised(self) -> "list[str]":
        """What the firmware drives, whether or not the hardware has cut the valves' power."""
        return sorted(self._driven)

    def times(self, event: str) -> "list[int]":
        """The true times, in microseconds, of one kind of event in `history`."""
        return [us for us, name in self.history if name == event]

    def inject(self, name: str) -> None:
        if name not in FAULTS:
            raise ValueError("the plant has no fault named " + name)
        self.faults.add(name)
        self._note("fault " + name)
        if (
            name == "flow-resumes"
            and self._outlet.dripping_since_us
            and self.valves["drain"].opening
        ):
            self._resume_flow()
        self._update()

    def clear(self, name: str) -> None:
        self.faults.discard(name)
        self._update()

    # The physics.

    def _update(self) -> None:
        self._book()
        level = self._vessel.level()
        self._steer_valves(level)
        self._set_flows(level)
        self._set_switches(level)
        self._plan(level)

    def _book(self) -> None:
        """Account for what has flowed, dripped, dried and cooled since last time."""
        seconds = (self.clock.now_us - self._booked_us) / 1e6
        if not seconds:
            return
        self._booked_us = self.clock.now_us
        vessel, sizing = self._vessel, self.sizing
        if self._in:
            kg = self._in * seconds * self._line_density(self.supply_temperature)
            cooling = _STEEL_SHARE * (self.supply_temperature - vessel.ambient)
            vessel.add(kg, self.supply_temperature - cooling)
            if self.direction == "fill":
                self._count(kg, self.supply_temperature, self._in)
        vessel.exchange_heat(seconds)
        level = vessel.level() - self._lost * seconds
        empty = sizing.floor + self._outlet.film()
        left = level
        if self._out or self._dripping:
            left = min(level, max(level - self._out * seconds, empty) if self._out else empty)
            if self.direction == "deliver":
                self._count((level - left) * vessel.kg_per_l(), vessel.temperature, self._out)
        elif level < sizing.film(0) and not self._in and not sizing.floor:
            left *= math.exp(-seconds / _DRYING_S)
        vessel.set_level(self._overflow_from(max(left, sizing.floor)))

    def _overflow_from(self, level: float) -> float:
        sizing = self.sizing
        if sizing.weir and level > sizing.zero and "overfill" not in self.faults:
            self._overflow += level - sizing.zero
            return sizing.zero
        if level > sizing.brim and not self.spilled:
            self.spilled = True
            self._note("spill")
        return min(level, sizing.brim)

    def _line_density(self, temperature: float) -> float:
        return self._vessel.liquid.density(temperature, self.pressure_kpa) / 1000

    def _count(self, kg: float, temperature: float, flow: float) -> None:
        self.meter.count(kg / self._meter_density(temperature), flow)

    def _meter_density(self, temperature: float) -> float:
        compensated = self.meter.compensated
        return self._line_density(
            self._vessel.liquid.base_temperature if compensated else temperature
        )

    def _indicated_l(self) -> float:
        if self._in if self.direction == "fill" else self._out or self._dripping:
            self._book()
        return self.meter.indicated_l

    def _drain_opening(self) -> float:
        return self.valves["drain"].opening or self.valves["drain_trim"].opening

    def _powered(self, name: str, level: float) -> bool:
        """The emergency stop cuts all valve power in hardware; high-high cuts the fill valves'."""
        cut = "estop" in self.faults or (name.startswith("fill") and level >= self.sizing.high_high)
        return name in self._driven and not cut

    def _steer_valves(self, level: float) -> None:
        faults = self.faults
        for name, valve in self.valves.items():
            opening = 1.0 if self._powered(name, level) else valve.by_hand
            if name == "fill" and "fill-stuck-closed" in faults:
                opening = 0.0
            elif name == "drain" and "drain-stuck-open" in faults:
                opening = max(opening, valve.opening - 1e-9)
            elif name == "drain" and "valve-moves" in faults:
                opening = max(opening, 0.3)
            valve.head_for(opening)

    def _valve_moved(self, valve: Valve) -> None:
        if valve.opening in (0, 1):
            self._note(valve.name + (" open" if valve.opening else " closed"))
        if valve.name == "drain" and valve.opening == 1 and self.stream_running:
            self._overflow = 0.0
            if self.sizing.ends == "single-stage":
                self._outlet.expect_close(0.0)
        self._update()

    def _set_flows(self, level: float) -> None:
        sizing, valves, faults = self.sizing, self.valves, self.faults
        share = sizing.slow_share + (1 - sizing.slow_share) * valves["fill_fast"].opening
        self._in = 0.0 if "no-flow" in faults else self._flow * share * valves["fill"].opening
        if self._in:
            self._outlet.wet_walls()
        puddle = sizing.nominal * (1e-9 if self.stream_running else 1e-5)
        standing = level > sizing.floor + sizing.film(0) + puddle
        self._out = self._lost = 0.0
        if standing:
            self._out = valves["drain"].opening * sizing.drain_flow(
                level, self._powered("pump", level)
            )
            if "slow-drain" in faults:
                self._out *= sizing.first / (1.5 * sizing.first_max)
            self._out += valves["drain_trim"].opening * sizing.trim_flow
            self._out += 2e-4 * sizing.nominal * ("drain-leak" in faults)
            self._lost = 2e-5 * sizing.nominal * ("meter-leak" in faults)
        self._dripping = bool(self._drain_opening()) and not standing
        self._set_stream(standing)

    def _set_stream(self, standing: bool) -> None:
        passing = self._in or self.clock.now_us < self._resumed_until_us
        running = bool(self._out or (passing and self._drain_opening()))
        was_running, self.stream_running = self.stream_running, running
        if running and not was_running:
            self._note("stream_start")
        elif was_running and not running and not standing and self._drain_opening():
            self._outlet.stream_breaks()
            if "flow-resumes" in self.faults:
                self.clock.after(int(self.sizing.drip_time * 0.3e6), self._resume_flow)

    def _resume_flow(self) -> None:
        """A pocket of liquid in the pipework lets go, once."""
        if "flow-resumes" in self.faults:
            self.faults.discard("flow-resumes")
            self._resumed_until_us = self.clock.now_us + 2_000_000
            self._outlet.wet_walls()
            self.clock.at(self._resumed_until_us, self._update)
            self._update()

    def _set_switches(self, level: float) -> None:
        sizing, faults, valves = self.sizing, self.faults, self.valves
        contradict = "contradicting-switches" in faults
        made = {
            "estop": "estop" in faults,
            "earth_lost": "earth-lost" in faults,
            "tilted": "tilted" in faults,
            "high_high": level >= sizing.high_high,
            "level_stop": level >= self._stop_level() and "overfill" not in faults,
            "level_slow": level >= sizing.slow,
            "level_low": level > sizing.low,
            "drain_flow": self.stream_running or bool(self._outlet.drop and self._drain_opening()),
            "fill_open": valves["fill"].opening == 1 or contradict,
            "fill_closed": valves["fill"].opening == 0 or contradict,
            "drain_open": valves["drain"].opening == 1 or contradict,
            "drain_closed": valves["drain"].opening == 0 or contradict,
            "trim_closed": valves["drain_trim"].opening == 0,
        }
        # In a fixed order, because each change draws on the seeded bounce.
        for name in sorted(name for name in made if made[name] != self._contacts.settled[name]):
            optical = name == "drain_flow" and sizing.ends == "drop-rate"
            self._contacts.set(name, made[name], bounce=self.clock.now_us > 0 and not optical)
            if not optical and self.clock.now_us:
                self._note(name + (" made" if made[name] else " broken"))
            if name == "level_low" and not made[name] and sizing.ends == "bottom-neck":
                self._outlet.start_dripping()

    def _stop_level(self) -> float:
        """A float switch lets go a little lower than it makes, so cooling does not move it."""
        return self.sizing.stop - 1e-3 * self.sizing.nominal * self._contacts.settled["level_stop"]

    def _plan(self, level: float) -> None:
        self._plans += 1
        rising = self._in - self._out - self._lost
        if not (self._in or self._out or self._lost):
            return
        sizing = self.sizing
        seconds = 0.5
        marks = (sizing.low, sizing.slow, self._stop_level(), sizing.high_high)
        for mark in marks + (sizing.floor + sizing.film(0),):
            if (mark - level) * rising > 0:
                seconds = min(seconds, (mark - level) / rising)
        plan = self._plans

        def arrive() -> None:
            if plan == self._plans:
                self._update()

        self.clock.after(int(seconds * 1e6) + 1, arrive)

    def _note(self, event: str) -> None:
        self.history.append((self.clock.now_us, event))
        if len(self.history) > 2 * _HISTORY_LENGTH:
            del self.history[:_HISTORY_LENGTH]
