"""Works each run out again from its raw readings, with the controller's own code."""

from collections.abc import Iterator
from typing import Any

from prover.control import drain_rules
from prover.errors import InputError
from prover.metrology import proving

_RESULT_KEYS = {
    "proving": ("meter_factor", "error_percent"),
    "calibration": ("volume", "indication_error"),
}


def objections(setup: dict[str, Any], run: dict[str, Any]) -> Iterator[str]:
    """What is wrong with a run, each as a clause that follows the record's name."""
    counted = run.get("status") == "counted"
    try:
        if counted or "result" in run:
            yield from _wrong_results(setup, run)
        fault = counted and drain_rules.judge(setup["drain"], run.get("drain", {}))
        if fault:
            yield f"was counted although its drain was not valid ({fault})"
    except InputError as error:
        yield f"cannot be computed again: {error}"
    except (LookupError, TypeError, AttributeError, ValueError, ArithmeticError) as error:
        yield f"cannot be computed again: an entry is missing or malformed ({error!r})"


def _wrong_results(setup: dict[str, Any], run: dict[str, Any]) -> Iterator[str]:
    if setup["kind"] == "calibration":
        from prover.metrology.calibration import transfer

        computed = transfer.compute_run(setup, run["readings"])
    else:
        computed = proving.compute_run(setup, run["readings"])
    stored = run.get("result", {})
    wrong = [
        f"{key} is {stored.get(key, 'absent')} but its readings give {computed.get(key, 'none')}"
        for key in dict.fromkeys([*_RESULT_KEYS[setup["kind"]], *stored])
        if stored.get(key) != computed.get(key)
    ]
    if wrong:
        yield "was computed wrongly: " + "; ".join(wrong)
