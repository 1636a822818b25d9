"""The volume of a tank or prover from a worksheet's runs, with its budget and its verdict."""

from functools import partial

from prover.metrology import fixed, units
from prover.metrology.calibration import gravimetric, reference_meter, transfer, vessels, water_draw
from provertank.reading import Problem
from provertank.worksheets import method_rules, rules
from provertank.worksheets.runs import Table, computed, wants_budget

_CORES = {
    "volume-transfer": transfer.compute_run,
    "water-draw": water_draw.compute_run,
    "gravimetric": gravimetric.compute_run,
    "reference-meter": reference_meter.compute_run,
}


def calculate(entries: Table) -> Table:
    """The overall figures are those after the last adjustment."""
    result = _meter_provings(entries) if entries["kind"] == "reference-meter" else {}
    rows = computed(entries, _CORES[entries["kind"]])
    groups = _groups(entries, rows)
    found, left = (
        [group for group in groups if group["adjustments"] == groups[end]["adjustments"]]
        for end in (0, -1)
    )
    result = _overall(entries, left) | result | {"groups": groups, "runs": rows}
    if found != left:
        result["as_found_volume"] = _overall(entries, found)["volume"]
    earlier = rules.being_confirmed(entries, groups)
    if wants_budget(entries):
        from provertank.uncertainty import calibration_budget

        before, *sets = (
            [(entries["run"][i], rows[i]) for i in group.get("runs", ())]
            for group in (earlier, *left)
        )
        result["uncertainty"] = calibration_budget(entries, sets, _CORES[entries["kind"]], before)
    judged = [*rules.common(entries, result, left, earlier)]
    judged += method_rules.applying(entries, result, left)
    return identity(entries) | result | rules.verdict(entries, judged)


def identity(entries: Table) -> Table:
    """What a tank's parameters take from its calibration, besides the figures."""
    vessel = rules.vessel(entries)
    keys = ("id", "reference_temperature", "cubical_expansion")
    certificate = entries.get("certificate", {})
    return {key: vessel[key] for key in keys if key in vessel} | {"certificate": certificate}


def _meter_provings(entries: Table) -> Table:
    result = {"meter_factor": vessels.figure(reference_meter.meter_factor(entries))}
    for when in ("before", "after"):
        if factors := reference_meter.meter_factors(entries, when):
            result["meter_factor_" + when] = vessels.figure(fixed.mean(factors))
    return result


def _groups(entries: Table, rows: list[Table]) -> list[Table]:
    """Counted runs of one adjustment and one direction: no mean mixes them (SOP 26 3.5)."""
    like: dict[tuple[int, str], list[int]] = {}
    for index, row in enumerate(rows):
        if row["status"] == "counted":
            like.setdefault((row["adjustments"], row.get("direction", "")), []).append(index)
    if not like:
        raise Problem(
            'none is counted, so there is no volume; count one with status = "counted"', "run"
        )
    return [
        {"stage": "as-left" if adjustments else "as-found", "adjustments": adjustments}
        | ({"direction": direction} if direction else {})
        | {"runs": indexes}
        | _statistics(entries, [fixed.parse(rows[index]["volume"]) for index in indexes])
        for (adjustments, direction), indexes in sorted(like.items())
    ]


def _statistics(entries: Table, volumes: list[int]) -> Table:
    mean = fixed.mean(volumes)
    figures = {"volume": _written(entries, mean)}
    if len(volumes) > 1:
        squares = sum(fixed.mul(volume - mean, volume - mean) for volume in volumes)
        deviation = fixed.sqrt(squares // (len(volumes) - 1))
        figures["standard_deviation"] = fixed.text(fixed.rounded(deviation, 10))
        figures["range_percent"] = vessels.figure(rules.range_percent(volumes))
    return figures


def _written(entries: Table, volume: int) -> str:
    rounds = entries["method"] == "iso-4267-2"
    return water_draw.five_digits(volume) if rounds else vessels.figure(volume)


def _overall(entries: Table, groups: list[Table]) -> Table:
    """A bidirectional prover's volume is that of the round trip: the sum of its two passes."""
    volume = _written(entries, sum(fixed.parse(group["volume"]) for group in groups))
    overall = {"volume": volume}
    in_unit = partial(units.convert, kind="volume", unit=entries["volume_unit"])
    if nominal := in_unit(vessels.nominal_volume(rules.vessel(entries)) * len(groups)):
        overall["nominal_volume"] = vessels.figure(nominal)
        overall["indication_error"] = vessels.figure(nominal - fixed.parse(volume))
    return overall
