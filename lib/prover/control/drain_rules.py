"""Whether a drain met its certificate (ISO 8222 5.4.1). The laptop judges with this too."""

from prover.metrology import fixed, units

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def milliseconds(duration: str) -> int:
    return units.parse(duration, "time") * 1000 // fixed.ONE


class Drain:
    """One drain: its rules, its moments, and the timings that go on the record."""

    def __init__(self, rules: "dict[str, Any]") -> None:
        self.rules = rules
        self.ends: str = rules["ends"]
        self.final_ms = milliseconds(rules["final"])
        self.tolerance_ms = milliseconds(rules["tolerance"])
        self.first_max_ms = milliseconds(rules.get("first_max", "0 s"))
        self.drop_interval_ms = milliseconds(rules.get("drop_interval", "0 s"))
        self.timings: dict[str, Any] = {}
        self.opened_at = self.broke_at = self.ended_at = self.dries_at = 0
        self.bottom_reading: str | None = None
        self.running = False
        self.valid = False  # judged good, and nothing has touched the film since


def judge(rules: "dict[str, Any]", drain: "dict[str, Any]") -> "str | None":
    """The name of the fault in a drain's timings, or None when it is valid."""
    two_stage = rules["ends"] != "single-stage"
    if "final_ms" not in drain or (two_stage and "first_ms" not in drain):
        return "drain-interrupted"
    if two_stage and drain["first_ms"] < milliseconds(rules["first_min"]):
        return "fast-drain"
    if two_stage and drain["first_ms"] > milliseconds(rules["first_max"]):
        return "slow-drain"
    excess_ms = drain["final_ms"] - milliseconds(rules["final"])
    if abs(excess_ms) > milliseconds(rules["tolerance"]):
        return "final-drain-long" if excess_ms > 0 else "final-drain-short"
    if "max_standing" in rules and drain.get("standing_ms", 0) > milliseconds(
        rules["max_standing"]
    ):
        return "stood-too-long"
    return None
