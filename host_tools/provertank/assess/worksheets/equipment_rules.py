"""Judges what a calibration states of its equipment: instruments, coefficients and pressures."""

from collections.abc import Iterator
from typing import cast

from prover.metrology import units
from prover.metrology.calibration import vessels
from prover.metrology.rules import effects
from prover.metrology.rules.findings import finding
from prover.shapes.readings import WorksheetRun
from prover.shapes.results import Rule
from prover.shapes.setups import Setup
from provertank.assess.judging import accuracy, expansion
from provertank.assess.worksheets import acceptance
from provertank.assess.worksheets.shapes import CalibrationSheet

_WITHOUT_COMPRESSIBILITY = ("linear", "table")


def rules(entries: CalibrationSheet) -> Iterator[Rule]:
    """Yield the rules on the equipment of any kind of calibration."""
    # The effects are those of a proving with this liquid.
    setup = cast(Setup, {"liquid": vessels.WATER, **entries})
    for need in accuracy.SOP_26 if entries["method"].startswith("nist") else accuracy.USUAL:
        rule, doubt = accuracy.judge(entries, need)
        if rule and doubt:
            yield acceptance.sized(entries, rule, accuracy.effect(setup, need, doubt))
        elif rule:
            yield rule
    yield from accuracy.uncertified_channels(setup)
    yield from _coefficients(entries)
    if entries["kind"] == "reference-meter":
        yield from _pressures(entries, setup)


def _counted(runs: list[WorksheetRun]) -> list[WorksheetRun]:
    return [run for run in runs if run["status"] == "counted"]


def _coefficients(entries: CalibrationSheet) -> Iterator[Rule]:
    """Yield a query for each vessel whose expansion is not a usual one."""
    runs = _counted(entries["run"])
    in_item = [each for run in runs for each in run.get("tank_temperatures", ())]
    in_item += [run["prover_temperature"] for run in runs if "prover_temperature" in run]
    in_item += [run["water_temperature"] for run in runs if "water_temperature" in run]
    item = "the tank" if "tank" in entries else "the prover"
    yield from _coefficient(entries, item, acceptance.vessel(entries), in_item)
    fills = [fill for run in runs for fill in run.get("fills", ())]
    for measure in entries.get("measure", ()):
        if poured := [fill["temperature"] for fill in fills if fill["measure"] == measure["id"]]:
            yield from _coefficient(entries, f"measure {measure['id']}", measure, poured)
    if "reference_tank" in entries:
        provings = _counted(entries.get("before", []) + entries.get("after", []))
        wells = [each for run in provings for each in run["tank_temperatures"]]
        yield from _coefficient(entries, "the reference tank", entries["reference_tank"], wells)


def _coefficient(
    entries: CalibrationSheet, name: str, vessel: expansion.AnyVessel, temperatures: list[str]
) -> Iterator[Rule]:
    """Yield the query on one vessel. It decides if a slip could spoil the certified volume."""
    if found := expansion.query(name, vessel):
        effect = found.effect(vessel, temperatures)
        decides = found.is_explained and effect > acceptance.uncertainty_allowed(entries)
        decides = decides and entries["kind"] != "neck-scale"  # K hardly depends on it
        rule = finding("expansion", False, found.message, effect=None if decides else "warning")
        yield acceptance.sized(entries, rule, effect)


def _pressures(entries: CalibrationSheet, setup: Setup) -> Iterator[Rule]:
    """Yield the rules on the pressure at a reference meter, in its provings and in its use.

    A pressure that is omitted everywhere cancels as far as it was the same. One that is omitted
    only in places does not, so that decides if it is large.
    """
    runs = _counted(entries.get("before", []) + entries["run"] + entries.get("after", []))
    read = [units.parse(r["meter_pressure"], "pressure") for r in runs if "meter_pressure" in r]
    effect = effects.of_pressure(setup, max(read, default=effects.USUAL_PRESSURE))
    if len(read) == len(runs):
        yield finding("pressure-missing", True, "Every run has the pressure at the meter.")
    elif not read:
        message = (
            "No run has the pressure at the reference meter, so none is corrected for. The volume"
            " holds only if the meter was proved and used at the same pressure."
        )
        yield acceptance.sized(entries, finding("pressure-missing", False, message), effect)
    else:
        message = (
            f"Of the reference meter's {len(runs)} runs, only {len(read)} have the pressure; where"
            " it is missing it counts as 0."
        )
        decides = effect > acceptance.uncertainty_allowed(entries)
        rule = finding("entry-omitted" if decides else "pressure-missing", False, message)
        yield acceptance.sized(entries, rule, effect)
    liquid = setup["liquid"]
    if any(read) and liquid["kind"] in _WITHOUT_COMPRESSIBILITY and "compressibility" not in liquid:
        message = "The liquid has no compressibility, so the pressure is not corrected for."
        yield acceptance.sized(entries, finding("pressure-ignored", False, message), effect)
