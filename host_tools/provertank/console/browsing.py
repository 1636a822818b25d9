"""The archive as the page shows it. Each request opens it afresh, in its own thread."""

import tempfile
from collections import deque
from pathlib import Path
from typing import Any

from provertank.archive import Proving, open_archive, verify_proving
from provertank.history import review
from provertank.reports import letterhead, summary, writing
from provertank.reports.error_chart import error_chart
from provertank.reports.notation import ABSENT, Cell, Notation, factor, moment, percent
from provertank.reports.proving_table import run_table
from provertank.reports.recompute import is_simulated, reading, recompute

_MOST_LISTED = 200


def provings(folder: Path | None) -> dict[str, Any]:
    """The newest first."""
    with open_archive(folder, create=True) as archive:
        newest = deque(enumerate(archive.provings(), 1), maxlen=_MOST_LISTED)
    return {
        "header": ["Date", "Customer", "Meter", "Factor", "Error, %", "Verdict"],
        "words": [0, 1, 2, 5],
        "rows": [_row(proving) for _, proving in reversed(newest)],
        "references": [proving.reference for _, proving in reversed(newest)],
        "total": newest[-1][0] if newest else 0,
    }


def proving(folder: Path | None, reference: str) -> dict[str, Any]:
    with open_archive(folder) as archive:
        chosen = archive.proving(reference)
        findings = [str(finding) for finding in verify_proving(archive, chosen)]
        units = letterhead.load(archive.folder).units
    checked, setup = recompute(chosen), chosen.setup
    details = [setup.get("customer"), setup.get("site"), moment(setup["time"]), chosen.reference]
    shown = {
        "title": _subject(chosen),
        "subtitle": " · ".join(filter(None, [*details, is_simulated(chosen) and "simulated"])),
        "problems": findings + checked.problems,
    }
    if chosen.kind != "proving":
        return shown
    with reading(chosen):
        notation = Notation(setup, units)
        return shown | {
            "outcome": summary.outcome(checked, trusted=not findings),
            "warnings": summary.warnings(checked),
            "chart": error_chart(checked, notation),
            "tables": [summary.results(checked, notation), run_table(checked, notation)],
        }


def report(folder: Path | None, reference: str | None) -> tuple[str, bytes]:
    """The PDF's name and bytes."""
    with open_archive(folder) as archive, tempfile.TemporaryDirectory() as scratch:
        chosen = archive.proving(reference)
        path = Path(scratch, writing.file_name(chosen))
        writing.write_document(archive, chosen, path, letterhead.load(archive.folder))
        return path.name, path.read_bytes()


def history(folder: Path | None, index: int) -> dict[str, Any]:
    """Every series' title, and one series in full."""
    with open_archive(folder, create=True) as archive:
        studies = review.studies(archive)
    chosen = studies[index] if index < len(studies) else None
    return {
        "series": [[study.title, bool(study.flags)] for study in studies],
        "chosen": chosen and review.for_display(chosen) | {"charts": chosen.charts()},
    }


def _subject(proving: Proving) -> str:
    setup = proving.setup
    if proving.kind == "proving":
        return f"Meter {setup['meter']['id']}, {setup['liquid'].get('name', 'product not named')}"
    return f"Calibration of tank {setup['tank']['id']}"


def _row(proving: Proving) -> list[Cell]:
    setup = proving.setup
    start: list[Cell] = [moment(setup["time"]), setup.get("customer", "")]
    if proving.kind != "proving":
        return [*start, _subject(proving), ABSENT, ABSENT, ABSENT]
    checked = recompute(proving)
    outcome, judged, method = summary.outcome(checked), checked.judged, setup["method"]
    return [
        *start,
        setup["meter"]["id"],
        factor(method, judged["meter_factor"]),
        percent(method, judged["error_percent"], judged["max_error_percent"]),
        {"text": outcome["headline"].lower(), "tone": outcome["tone"]},
    ]
