"""An archived proving, computed again from its readings. Stored results are only compared."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from prover.metrology import verdict
from provertank.archive import Proving
from provertank.archive.recomputing import examine
from provertank.errors import UserError

# What a record that was edited by hand can raise. InputError is a ValueError.
_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError)


@dataclass(frozen=True)
class Recomputed:
    proving: Proving
    runs: list[dict[str, Any]]  # a counted run's `result` holds every term of the method
    judged: dict[str, Any]  # empty for a calibration
    problems: list[str]

    @property
    def setup(self) -> dict[str, Any]:
        return self.proving.setup

    @property
    def counted(self) -> list[dict[str, Any]]:
        return [run for run in self.runs if run["status"] == "counted"]


def recompute(proving: Proving) -> Recomputed:
    """Each run also gets `problems`. One that cannot be computed has the status "unreadable"."""
    with reading(proving):
        runs = [_recompute_run(proving, run) for run in proving.runs]
        judged = verdict.judge(proving.setup, runs) if proving.kind == "proving" else {}
        problems = [f"Run {run['number']} {flaw}." for run in runs for flaw in run["problems"]]
    return Recomputed(proving, runs, judged, problems)


def is_simulated(controller: str) -> bool:
    """The simulated board's serial number begins with the letters "sim"."""
    return controller.startswith(b"sim".hex())


@contextmanager
def reading(proving: Proving) -> Iterator[None]:
    """Turn a record that makes no sense into one sentence."""
    try:
        yield
    except _MALFORMED as error:
        raise UserError(
            f"the records of {proving.reference} make no sense ({error}); run `prover verify`."
        ) from error


def _recompute_run(proving: Proving, run: dict[str, Any]) -> dict[str, Any]:
    result, problems = examine(proving.setup, run)
    checked = {**run, "problems": problems}
    if run["status"] == "counted":
        checked |= {"result": result, "status": "counted" if result else "unreadable"}
    return checked
