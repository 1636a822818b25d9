"""Every release must open these files. make_format_fixture.py says how they were made."""

import shutil
from pathlib import Path

import pytest

from controller.storage.settings import Settings
from provertank.archive import open_archive, recomputing
from tests.records.bench import Unit, archived, findings

FIXTURE = Path(__file__).parent / "format-1"
JOURNAL = (FIXTURE / "flash" / "0000000001").read_bytes()


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FIXTURE / "archive", tmp_path / "archive")


def test_the_archive_opens_and_every_result_is_reproduced(folder):
    assert (archived(folder), findings(folder)) == (JOURNAL, [])
    with open_archive(folder) as archive:
        proving, calibration, cut_short = archive.provings()
    assert proving.setup["customer"] == "Пример & Söhne"
    assert proving.setup["tank"]["cubical_expansion"] == "51.8e-6 /degC"
    assert proving.runs[1]["drain"].keys() >= {"first_ms", "final_ms", "close_ms"}
    assert set(proving.runs[1]["typed"]) == {"scale_reading", "meter_start", "meter_end"}
    assert calibration.runs[1]["result"].keys() == {"volume", "indication_error"}
    assert cut_short.runs[-1]["reason"] == "interrupted"


def test_the_firmware_carries_on_from_the_flash(folder):
    unit = Unit()
    for path in (FIXTURE / "flash").iterdir():
        unit.overwrite("/data/" + path.name, path.read_bytes())
    unit.boot()
    settings = Settings(unit.fs, unit.journal)
    with open_archive(folder) as archive:
        assert settings.tank_hash == archive.proving(None).setup["parameters"]
    assert (settings.seal_count, settings.job["customer"]) == (1, "Пример & Söhne")

    assert unit.journal.append("boot", {}) == JOURNAL.count(b"\n") + 1
    assert unit.pull(folder).new == 1
    assert (archived(folder), findings(folder)) == (unit.stored(), [])


def test_a_calibration_run_is_computed_again_too(folder):
    with open_archive(folder) as archive:
        calibration = archive.proving("14")
    run = calibration.runs[1]
    run["readings"]["scale_reading"] = "0 L"
    (objection,) = recomputing.objections(calibration.setup, run)
    assert objection.startswith("was computed wrongly: volume is")
