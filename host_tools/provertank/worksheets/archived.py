"""A controller's proving or guided calibration as a worksheet."""

from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

from prover.metrology import fixed
from provertank.reading import Strict
from provertank.worksheets import readings, tables
from provertank.worksheets.runs import Table

if TYPE_CHECKING:
    from provertank.archive import Proving

_HEADING = ("method", "volume_unit", "customer", "site", "technician")


def from_archive(proving: "Proving") -> Table:
    """A tree that `calculate` takes, and that can be written out as TOML."""
    setup = proving.setup
    is_proving = proving.kind == "proving"
    sheet: Table = {"format": 1, "kind": "meter-proving" if is_proving else "volume-transfer"}
    sheet |= {key: setup[key] for key in _HEADING if key in setup}
    sheet["tank"] = _kept(setup["tank"], tables.Tank)
    sheet |= _for_proving(setup) if is_proving else _for_transfer(proving)
    model = readings.MeterRun if is_proving else readings.TransferRun
    return sheet | {"run": [_run(run, model) for run in proving.runs]}


def _kept(table: Table, model: type[Strict]) -> Table:
    return {key: value for key, value in table.items() if key in model.model_fields}


def _for_proving(setup: Table) -> Table:
    models: dict[str, type[Strict]] = {
        "certificate": tables.TankCertificate,
        "liquid": tables.Liquid,
        "meter": tables.Meter,
        "limits": tables.MeterLimits,
    }
    kept = {key: _kept(setup[key], model) for key, model in models.items() if key in setup}
    return _dated(setup) | kept


def _dated(setup: Table) -> Table:
    """In the laptop's time zone. A controller whose clock is not trusted records no time."""
    time = setup.get("time")
    return (
        {"date": datetime.fromtimestamp(time, UTC).astimezone().date().isoformat()} if time else {}
    )


def _for_transfer(proving: "Proving") -> Table:
    """The volume that the controller held is that of the previous calibration."""
    setup = proving.setup
    previous = _kept(setup.get("certificate", {}), tables.Previous)
    fills = [fill for run in proving.runs for fill in run.get("readings", {}).get("fills", ())]
    poured = {fill["measure"] for fill in fills}
    used = [measure for measure in setup["measure"] if measure["id"] in poured or not poured]
    sheet: Table = {
        "previous": previous | {"volume": setup["tank"]["volume"]},
        "drain": _kept(setup["drain"], tables.Drain),
        "measure": [_measure(measure) for measure in used],
    }
    if dated := _dated(setup):
        sheet["certificate"] = dated
    if not all("uncertainty" in measure for measure in used):
        for measure in sheet["measure"]:
            measure.pop("uncertainty", None)  # a budget that left a measure out would mislead
    return sheet


def _measure(stated: Table) -> Table:
    measure = _kept(stated, tables.Measure)
    if "uncertainty" in stated:
        coverage_factor = stated.get("coverage_factor", "2")
        measure["uncertainty"] = {
            "expanded": stated["uncertainty"],
            "coverage_factor": coverage_factor,
        }
    return measure


def _run(record: Table, model: type[Strict]) -> Table:
    run: dict[str, Any] = _kept(record, model) | _kept(record.get("readings", {}), model)
    for stage in ("first", "final"):
        if f"{stage}_ms" in record.get("drain", {}):
            run[f"{stage}_drain"] = _seconds(record["drain"][f"{stage}_ms"])
    if "fills" in run:
        run["fills"] = [_fill(fill) for fill in run["fills"]]
    return {key: value for key, value in run.items() if value not in ([], None)}


def _fill(record: Table) -> Table:
    fill = {key: value for key, value in record.items() if key != "drip_ms"}
    return fill | ({"drip_time": _seconds(record["drip_ms"])} if "drip_ms" in record else {})


def _seconds(milliseconds: int) -> str:
    return fixed.text(milliseconds * fixed.ONE // 1000, 3) + " s"
