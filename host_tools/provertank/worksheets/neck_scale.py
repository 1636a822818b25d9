"""A neck's factor K, its fitted line and each mark's error, from one traverse or several."""

from collections.abc import Iterator

from prover.metrology import fixed, units
from prover.metrology.calibration import neck, vessels
from prover.metrology.fixed import ONE
from provertank.reading import Problem
from provertank.worksheets import rules
from provertank.worksheets.calibration import identity
from provertank.worksheets.runs import Table, computed, wants_budget

_FEWEST_INTERVALS = 6
_SCALE_ERROR = "0.01 %"


def calculate(entries: Table) -> Table:
    rows = computed(entries, neck.compute_run)
    pairs = [
        (run, row)
        for run, row in zip(entries["run"], rows, strict=True)
        if row["status"] == "counted"
    ]
    if not pairs:
        raise Problem("none is counted, so there is no scale factor; count one", "run")
    counted = [row for _, row in pairs]
    means = _means(counted, ("scale_factor", "slope", "intercept"))
    factor_key = "scale_factor" if entries["neck"] == "top" else "bottom_scale_factor"
    result: Table = {
        factor_key: means.pop("scale_factor"),
        "line": means,
        "marks": _marks(counted),
        "runs": rows,
    }
    result |= _adjustment(entries, pairs)
    if wants_budget(entries):
        from provertank.uncertainty import neck_budget

        result["uncertainty"] = neck_budget(entries, pairs, result["marks"])
    judged = list(_rules(entries, result, counted))
    return identity(entries) | result | rules.verdict(entries, judged)


def _means(rows: list[Table], keys: tuple[str, ...]) -> Table:
    return {
        key: vessels.figure(fixed.mean([fixed.parse(row[key]) for row in rows])) for key in keys
    }


def _marks(counted: list[Table]) -> list[Table]:
    """A mark that several traverses reached gets their mean."""
    by_reading: dict[int, list[Table]] = {}
    for row in counted:
        for mark in row["marks"]:
            by_reading.setdefault(fixed.parse(mark["scale_reading"]), []).append(mark)
    return [_means(marks, tuple(marks[0])) for _, marks in sorted(by_reading.items())]


def _adjustment(entries: Table, pairs: list[tuple[Table, Table]]) -> Table:
    """ISO 8222 11.2: how far up the scale must go for its zero mark to be true."""
    tank = entries["tank"]
    nominal = vessels.nominal_volume(tank)
    error = nominal - units.parse(tank["volume"], "volume")
    figures = vessels.written(entries, {"nominal_volume": nominal, "indication_error": error}, {})
    heights = [
        fixed.div(
            units.parse(run["length"], "length"),
            fixed.mul(fixed.parse(row["span"]), fixed.parse(row["scale_factor"])),
        )
        for run, row in pairs
        if "length" in run
    ]
    if heights:
        upwards = fixed.parse(figures["indication_error"]) * (1 if entries["neck"] == "top" else -1)
        figures["scale_adjustment_mm"] = vessels.figure(fixed.mul(upwards, fixed.mean(heights)))
    return figures


def _rules(entries: Table, result: Table, counted: list[Table]) -> Iterator[Table]:
    nominal, marks = fixed.parse(result["nominal_volume"]), result["marks"]
    intervals = max(len(row["marks"]) for row in counted) - 1
    yield rules.rule(
        "neck-intervals",
        "ISO 8222 11.1",
        intervals >= _FEWEST_INTERVALS,
        f"Intervals measured: {intervals}; a calibration of the neck takes {_FEWEST_INTERVALS}.",
    )
    errors = [fixed.parse(mark["error"]) for mark in marks]
    yield rules.max_error(
        entries, fixed.div(100 * max(map(abs, errors)), nominal), "The worst mark"
    )
    at_zero = fixed.parse(result["indication_error"])
    worst = fixed.div(100 * max(abs(error - at_zero) for error in errors), nominal)
    what = "Apart from the zero mark's error, the scale is out by"
    yield rules.at_most("scale-error", "ISO 8222 11.2", what, worst, _SCALE_ERROR)
    if len(counted) > 1:
        factors = [fixed.parse(row["scale_factor"]) for row in counted]
        span = max(fixed.parse(row["span"]) for row in counted)
        spread = fixed.div(100 * (max(factors) - min(factors)) * span // ONE, nominal)
        what = "The traverses differ, as a share of the tank, by"
        yield rules.repeatability(entries, "after ISO 8222 11.2", what, spread, _SCALE_ERROR)
