"""A meter-proving worksheet, by the same core and verdict as on the controller."""

from prover.metrology import proving, verdict
from provertank.worksheets.runs import Table, computed, wants_budget


def calculate(entries: Table) -> Table:
    proving.check_setup(entries)
    rows = computed(entries, proving.compute_run)
    runs = [
        run | {"readings": run, "result": row}
        for run, row in zip(entries["run"], rows, strict=True)
    ]
    result = verdict.judge(entries, runs)
    for run, row in zip(entries["run"], rows, strict=True):
        if "flow_rate" in run:
            row["nominal_flow_rate"] = run["flow_rate"]
    if wants_budget(entries) and result["groups"]:
        from provertank.uncertainty import proving_budget

        result["uncertainty"] = proving_budget(entries, runs)
    result["warnings"] += [
        {"name": name, "message": message}
        for name, applies, message in _notices(entries, result)
        if applies
    ]
    return {"runs": rows} | result


def _notices(entries: Table, result: Table) -> list[tuple[str, bool, str]]:
    budget, certificate = result.get("uncertainty", {}), entries.get("certificate", {})
    lapsed = "expires" in certificate and certificate["expires"] < entries.get("date", "")
    return [
        (
            "no-limits",
            result["max_error_percent"] is None,
            "No limit is stated, so there is no verdict; add max_error or preset under [limits].",
        ),
        ("no-counted-run", not result["groups"], "No run is counted, so there is no meter factor."),
        (
            "certificate-expired",
            certificate.get("expired", lapsed),
            "The tank's certificate had expired.",
        ),
        (
            "uncertainty",
            budget.get("within_limit") is False,
            "The uncertainty is too large a share of the meter's limit (after OIML R 120 2.2.1).",
        ),
    ]
