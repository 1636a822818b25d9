"""The company's name, logo, paper and units, which report.toml in the archive's folder keeps."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from provertank import reading


@dataclass(frozen=True)
class Letterhead:
    company: str = ""
    logo: Path | None = None
    paper: str = "a4"
    units: str | None = None  # "metric", "us", or None for those of the proving


class _File(reading.Strict):
    format: Literal[1] = 1
    company: reading.Text = ""
    logo: reading.Text = ""
    paper: Literal["a4", "letter"] = "a4"
    units: Literal["metric", "us"] | None = None


def load(
    folder: Path | None,
    company: str | None = None,
    logo: Path | None = None,
    paper: str | None = None,
    units: str | None = None,
) -> Letterhead:
    """What the folder's report.toml says, if there is one. The arguments win."""
    kept = _File()
    if folder and (folder / "report.toml").exists():
        kept = reading.load(folder / "report.toml", _File)
        logo = logo or (folder / kept.logo if kept.logo else None)
    company = kept.company if company is None else company
    return Letterhead(company, logo, paper or kept.paper, units or kept.units)
