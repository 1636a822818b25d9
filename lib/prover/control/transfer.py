"""Calibrating the controller's own tank by volume transfer (ISO 8222 9.4.3)."""

from prover.control import draining
from prover.control.dialogue import ask_quantity, key_among, pick
from prover.control.drain_rules import milliseconds
from prover.control.faults import Fault
from prover.control.readings import note
from prover.control.session import Session
from prover.metrology import fixed, units
from prover.metrology.calibration import transfer
from prover.metrology.fixed import ONE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from prover.control.sequence import Sequence, Wait

_USUAL_WATER = (5 * ONE, 35 * ONE)
_MOST_FILLS = 20


class Transfer(Session):
    kind = "calibration"

    def __init__(self, sequence: "Sequence") -> None:
        super().__init__(sequence, "Water")
        assert sequence.job
        self._measures = self.setup["measure"] = sequence.job["measure"]
        if self.setup["method"] != "euramet-21":
            self.setup["method"] = "iso-8222"
        self._nominal = units.parse(self.setup["tank"]["nominal_volume"], "volume")
        self._volumes: list[int] = []
        self.result_line = "Calibrate with water"

    def adjust(self) -> None:
        super().adjust()
        self._volumes = []

    def status(self) -> str:
        volumes = self._volumes
        if len(volumes) < 2:
            return "%d counted" % len(volumes)
        spread = fixed.div(100 * (max(volumes) - min(volumes)), fixed.mean(volumes))
        return "n=%d range %s%%" % (len(volumes), fixed.text(spread, 3))

    def pour(self) -> "Wait":
        """Empty measures into the tank until no further one would fit better."""
        sequence = self.sequence
        assert sequence.run
        fills: list[dict[str, Any]] = []
        sequence.run["readings"]["fills"] = fills
        sequence.run["typed"].append("fills")
        sizes = [units.parse(measure["volume"], "volume") for measure in self._measures]
        neck = units.parse(sequence.tank["tank"]["scale_max"], "volume")
        room = self._nominal + neck
        while len(fills) < _MOST_FILLS:
            fitting = [index for index, size in enumerate(sizes) if size <= room]
            if not fitting or room <= 2 * neck:
                return
            choice = 0
            if len(fitting) > 1:
                names = [self._measures[index]["id"] for index in fitting]
                choice = yield from pick(sequence, "Measure", names)
            room -= sizes[fitting[choice]]
            fills.append((yield from self._pour_one(self._measures[fitting[choice]], len(fills))))

    def read_start(self, run: "dict[str, Any]") -> "Wait":
        """Only on a correction: the measures' temperatures again."""
        for number, fill in enumerate(run["readings"]["fills"]):
            fill["temperature"] = yield from self._ask_temperature(number, fill["temperature"])

    def read_end(self, run: "dict[str, Any]") -> "Wait":
        unit = self.sequence.tank["panel"]["scale_unit"]
        offered = run["readings"].get("added", "0 " + unit)
        usual = (-self._nominal // 100, self._nominal // 100)
        label = "Added (- if removed)"
        note(
            run,
            "added",
            (yield from ask_quantity(self.sequence, label, "volume", usual, offered, unit)),
        )

    def compute(self, readings: "dict[str, Any]") -> "dict[str, str]":
        result = transfer.compute_run(self.setup, readings)
        return {name: result[name] for name in ("volume", "indication_error")}

    def add(self, run: "dict[str, Any]") -> None:
        if run["status"] != "counted":
            self.result_line = "Run %d: %s" % (run["number"], run["status"])
            return
        volume = fixed.parse(run["result"]["volume"])
        self._volumes = self._volumes[-14:] + [volume]  # ISO 8222 9.2 o) allows 15
        digits = fixed.text(volume, fixed.places_for(volume, 7))
        self.result_line = "V %s %s" % (digits, self.setup["volume_unit"])

    def _ask_temperature(self, number: int, offered: "str | None") -> "Generator[None, None, str]":
        label = "Fill %d temperature" % (number + 1)
        return (yield from ask_quantity(self.sequence, label, "temperature", _USUAL_WATER, offered))

    def _pour_one(
        self, measure: "dict[str, Any]", number: int
    ) -> "Generator[None, None, dict[str, Any]]":
        sequence, signals = self.sequence, self.sequence.signals
        temperature = yield from self._ask_temperature(number, None)
        sequence.show("Pour " + measure["id"], "from its mark", "# as you open it")
        yield from key_among(sequence, "#")
        if not number:
            draining.check_standing(sequence)
            draining.use_up(sequence, True, signals.now)
        sequence.show("Pouring " + measure["id"], "", "# when flow is drops")
        yield from key_among(sequence, "#")
        broke_at = signals.now
        due = broke_at + milliseconds(measure["drip_time"])
        tolerance_ms = sequence.duration("drain", "tolerance")
        sequence.show("Close the measure", "at 0:00", "Close and press #", due)
        yield
        while signals.key != "#" and signals.now <= due + tolerance_ms:
            sequence.buzzer = draining.beeping(signals.now, due)
            yield
        sequence.buzzer = False
        if abs(signals.now - due) > tolerance_ms:
            raise Fault("drip-time", "%d ms" % (signals.now - broke_at))
        drip_ms = signals.now - broke_at
        return {"measure": measure["id"], "temperature": temperature, "drip_ms": drip_ms}
