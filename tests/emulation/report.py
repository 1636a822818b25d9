"""The budgets, and the figures that are held against them."""

import operator
import os

from rich.console import Console
from rich.table import Table

from tests.emulation.tally import TICK_US

AT_MOST, AT_LEAST = ("at most", operator.le), ("at least", operator.ge)
BUDGETS = {
    "provings": (AT_LEAST, 10),
    "false_faults": (AT_MOST, 0),
    "memory_errors": (AT_MOST, 0),
    "key_to_screen_ms": (AT_MOST, 300),
    "save_ms": (AT_MOST, 1500),
    "lost_keys": (AT_MOST, 0),
    "keypad_unread_ms": (AT_MOST, 80),
    "loop_silence_ms": (AT_MOST, 1500),
    "heap_free_bytes": (AT_LEAST, 40_000),
    "heap_block_bytes": (AT_LEAST, 8000),
    "guard_cpu_percent": (AT_MOST, 15),
    "guard_pass_us": (AT_MOST, 500),
    "drain_error_ms": (AT_MOST, 5),
    "trip_ms": (AT_MOST, 15),
    "full_pull_s": (AT_MOST, 90),
    "stack_bytes": (AT_MOST, 7000),
}
_COUNTS = ("provings", "false_faults", "memory_errors", "lost_keys")


def figures(visit, wall_s):
    """Return the figures of one boot, with their details. One that was not measured is None."""
    tally = visit.board.tally
    visit.require(not tally.events["misdirected"], "bytes on the I2C bus reached the wrong chip")
    visit.require((tally.value("any_pass_us") or 0) < TICK_US, "a guard pass outlasted its tick")
    false_faults = visit.false_faults + tally.restarts
    drains = visit.drain_errors_ms
    times = os.times()
    return {
        "provings": visit.provings,
        "false_faults": len(false_faults),
        "memory_errors": tally.events["memory_error"],
        "key_to_screen_ms": tally.value("key_to_screen_ms"),
        "save_ms": tally.value("save_ms"),
        "next_prompt_ms": tally.value("next_prompt_ms"),
        "lost_keys": tally.events["lost_key"] if tally.events["answer"] else None,
        "keypad_unread_ms": tally.value("keypad_unread_ms"),
        "loop_silence_ms": tally.value("loop_silence_ms"),
        "heap_free_bytes": tally.value("heap_free_bytes"),
        "heap_block_bytes": tally.value("heap_block_bytes"),
        "guard_cpu_percent": tally.guard_cpu_percent(),
        "guard_pass_us": tally.value("guard_pass_us"),
        "drain_error_ms": max((abs(ms) for each in drains.values() for ms in each), default=None),
        "trip_ms": max(visit.trips_ms, default=None),
        "full_pull_s": visit.full_pull_s,
        "stack_bytes": tally.stack_bytes(),
        "details": {
            "problems": visit.problems,
            "false_faults": false_faults,
            "worst": tally.worst,
            "steps": dict(tally.steps),
            "keys": tally.events["answer"],
            "saves_ms": dict(tally.saves_ms),
            "states": tally.states(),
            "collections": tally.collections(),
            "drain_errors_ms": drains,
            "trips_ms": visit.trips_ms,
            **visit.details,
            "emulated_s": visit.board.now_us // 1_000_000,
            "processor_s": round(sum(times[:4])),
            "of_which_python_s": round(sum(times[:2])),
            "wall_s": round(wall_s),
        },
    }


def combined(boots):
    """Return the figures of several boots: counts are added, and of the others the worst stands."""
    together = {}
    for key, (bound, _) in BUDGETS.items():
        join = min if bound is AT_LEAST else max
        values = [boot[key] for boot in boots if boot[key] is not None]
        together[key] = (sum if key in _COUNTS else join)(values) if values else None
    return together


def missed(figures, whole=True):
    """Return the keys whose budgets are missed. A part of the stages need not measure them all."""
    return [
        key
        for key, ((_, holds), limit) in BUDGETS.items()
        if (whole or (key != "provings" and figures[key] is not None))
        and (figures[key] is None or not holds(figures[key], limit))
    ]


def show(boots, whole):
    """Print the figures, and return whether all is well."""
    console, figures = Console(width=150), combined(boots)
    for boot in boots:
        _show_details(console, boot["details"])
    misses = missed(figures, whole)
    table = Table("Emulated figure", "Measured", "Budget", "", box=None)
    table.columns[1].justify = "right"
    for key, ((words, _), limit) in BUDGETS.items():
        value = "not measured" if figures[key] is None else f"{figures[key]:,}"
        verdict = "" if key in missed(figures) else "holds"
        table.add_row(key, value, f"{words} {limit:,}", "[red]MISSED" if key in misses else verdict)
        if key == "save_ms":
            longest = max(boot["next_prompt_ms"] or 0 for boot in boots)
            table.add_row("next_prompt_ms", f"{longest:,}" if longest else "not measured", "none")
    console.print(table, "")
    problems = [each for boot in boots for each in boot["details"]["problems"]]
    for problem in [each for boot in boots for each in boot["details"]["false_faults"]] + problems:
        print(f"FAILED: {problem}")
    return not (misses or problems)


def _show_details(console, details):
    if states := details["states"]:
        table = Table("State", *next(iter(states.values())), box=None)
        for name, state in states.items():
            table.add_row(name, *map(str, state.values()))
        console.print("", table, "")
    for figure, (value, place) in details["worst"].items():
        print(f"{figure} {value:,} in {place}")
    print(f"The controller's own report: {details.get('own_report')}")
    took = "{emulated_s} emulated seconds took {wall_s} s, and {processor_s} s of processor time.\n"
    print(took.format(**details))
