"""What an inspector would query about a proving, though it changes no figure."""

from prover.metrology import fixed, limits
from prover.metrology.fixed import ONE
from prover.metrology.units import read

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any


def about(
    setup: "dict[str, Any]",
    counted: "list[list[dict[str, Any]]]",
    groups: "list[dict[str, Any]]",
    untested: "list[dict[str, Any]]",
    max_error: "int | None",
) -> "list[dict[str, str]]":
    """`counted` holds each group's runs; `untested` the groups not proved again as left."""
    found = list(_group_warnings(counted, groups, untested))
    found.extend(_run_warnings(setup, [run for runs in counted for run in runs]))
    found.extend(_setup_warnings(setup, max_error))
    return [{"name": name, "message": message} for name, message in found]


def _label(group: "dict[str, Any]") -> str:
    return str(group["stage"] + (" at " + group["flow_rate"] if group["flow_rate"] else ""))


def _group_warnings(
    counted: "list[list[dict[str, Any]]]",
    groups: "list[dict[str, Any]]",
    untested: "list[dict[str, Any]]",
) -> "Iterator[tuple[str, str]]":
    for runs, group in zip(counted, groups):
        if len(runs) < 3:
            yield "few-runs", "Fewer than 3 runs %s (OIML R 120 4.6)." % _label(group)
        if not group["repeatable"]:
            yield "not-repeatable", "Too few consecutive runs agree %s." % _label(group)
    for group in untested:
        yield "not-proved-again", "The runs %s predate the last adjustment." % _label(group)


def _run_warnings(
    setup: "dict[str, Any]", counted: "list[dict[str, Any]]"
) -> "Iterator[tuple[str, str]]":
    readings = [run.get("readings", {}) for run in counted]
    if any(read(each, "flow_time", "time", 60 * ONE) < 60 * ONE for each in readings):
        yield "short-run", "A run lasted under one minute (OIML R 120 4.5.3)."
    volume = limits.nominal_volume(setup)
    if "nominal_volume" not in setup["tank"]:
        volume = fixed.significant(volume, 3)  # a 500.3 L tank is a 500 L tank
    wells = 1 if volume <= 500 * ONE else 2 if volume <= 2000 * ONE else 3
    if any(0 < len(each.get("tank_temperatures", ())) < wells for each in readings):
        yield "few-thermowells", "This tank needs %d thermowells (ISO 8222 table 1)." % wells
    liquid = setup["liquid"]
    no_cpl = liquid["kind"] == "linear" and "compressibility" not in liquid
    if (no_cpl or setup["method"] == "oiml-r120") and any(
        read(each, "meter_pressure", "pressure", 0) > 0 for each in readings
    ):
        yield "pressure-ignored", "This method or liquid makes no correction for pressure."


def _setup_warnings(
    setup: "dict[str, Any]", max_error: "int | None"
) -> "Iterator[tuple[str, str]]":
    volume = limits.nominal_volume(setup)
    minimum = read(setup.get("meter", {}), "minimum_quantity", "volume", 0)
    if volume < minimum:
        yield "small-volume", "The tank is under the minimum measured quantity (OIML R 120 4.5)."
    elif volume < 3 * minimum:
        yield "small-volume", "The tank is large enough only at the minimum flow (OIML R 120 4.5)."
    if read(setup["liquid"], "viscosity", "viscosity", 0) > 5 * ONE:
        yield "viscous", "Above 5 mPa.s the film left in the tank needs assessing (ISO 8222 5.4)."
    uncertainty = read(setup.get("certificate", {}), "uncertainty", "volume", 0)
    if max_error and 300 * uncertainty > fixed.mul(max_error, volume):
        yield "tank-uncertainty", "The tank's uncertainty exceeds a third of the limit (R 120 2.2)."
