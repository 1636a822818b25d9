"""The manual says what the code does."""

import re
from pathlib import Path

from prover.control.settings import job, tank
from prover.control.settings.schema import OPTIONAL, REQUIRED
from prover.metrology.units import UNITS
from provertank.assess import worksheets
from provertank.inputs import quantity
from provertank.inputs.settings import example_job, example_names, example_tank

DOCS = Path(__file__).parents[2] / "docs"
CONFIGURING = (DOCS / "configuring.md").read_text(encoding="utf-8")
INPUT_FILES = (DOCS / "input-files.md").read_text(encoding="utf-8")
RUNS_CSV = INPUT_FILES.split("<!-- runs.csv -->\n```csv")[1].split("```")[0]
# The manual gives these by reference to a table with the same keys.
SAME_AS = {
    "sensors.tank2": "sensors.tank1",
    "sensors.tank3": "sensors.tank1",
    "sensors.meter": "sensors.tank1",
    "meter.limits": "limits",
    "gauge": "thermometer",
}
_ELSEWHERE = ("format", "material", "preset", "kind", "scale_unit", "volume_unit", "unit")


def default(setting):
    value = setting[1]
    if value is REQUIRED or value is OPTIONAL or value in ("", [], {}):
        return ""
    return str(value).lower() if isinstance(value, bool) else str(value)


def keys(settings, table=""):
    for name, setting in settings.items():
        inner = setting[2] if setting[0] == "list" else setting
        path = f"{table}.{name}".lstrip(".")
        if inner[0] != "table":
            yield table, name, setting
        elif path not in SAME_AS:
            yield from keys(inner[2], path)


def sections(part):
    text = CONFIGURING.split(f"\n## {part}\n")[1].split("\n## ")[0]
    top, *tables = text.split("\n### ")
    return {"": top} | {re.match(r"`\[+(.*?)\]", each)[1]: each for each in tables}


def test_every_key_is_listed_with_its_default_and_choices():
    own = {key: each for key, each in job.SCHEMA.items() if key != "thermometer"}
    assert job.SCHEMA["thermometer"] == tank.SCHEMA["thermometer"]
    for part, schema in ("Keys of a tank file", tank.SCHEMA), ("Keys of a job", own):
        listed = sections(part)
        for table, name, setting in keys(schema):
            text = " ".join(listed[table].split())
            assert f"`{name}`" in text, (table, name)
            assert (f"**`{name}`**" in text) == (setting[1] is REQUIRED), (table, name)
            if default(setting):
                assert f"{name} ({default(setting)})" in text.replace("`", ""), (table, name)
            if setting[0] == "choice" and name not in _ELSEWHERE:
                assert [each for each in setting[2] if f"`{each}`" not in text] == []


def test_the_procedures_are_those_of_the_code():
    rows = re.findall(r"^\| (`[\d.]+`.*?) \| (.*?) \|", CONFIGURING, re.MULTILINE)
    assert {
        clause: ("deliver" if "The tank delivers" in system else "fill", clause != "7")
        for clauses, system in rows
        for clause in re.findall("`(.*?)`", clauses)
    } == job.PROCEDURES


def test_every_example_is_in_the_manual_and_the_help(prover):
    for what in ("tank", "job"):
        help_text = prover(what, "init", "--help").stdout
        for name in example_names(what):
            assert f"examples/{what}s/{name}.toml" in CONFIGURING
            assert name in help_text


def test_the_listed_spellings_are_read_as_the_manual_says():
    table = INPUT_FILES.split("| Typed | Read as |")[1].split("\n\n")[0]
    for line in table.splitlines()[2:]:
        *spellings, canonical = re.findall("`(.*?)`", line)
        kind = next(kind for kind in UNITS if canonical.split()[1] in UNITS[kind])
        assert {quantity(typed, kind) for typed in spellings} == {canonical}


def test_the_manuals_spreadsheet_gives_the_result_of_typed_runs(tmp_path):
    (tmp_path / "runs.csv").write_text(RUNS_CSV, "utf-16")
    tank = example_tank("trailer-1000l")["tank"] | {"volume": "500.08 L"}
    sheet = {
        "kind": "meter-proving",
        "method": "iso-8222",
        "volume_unit": "L",
        "tank": {
            key: tank[key] for key in ("volume", "reference_temperature", "cubical_expansion")
        },
        "liquid": example_job("diesel")["product"][0],
    }
    first_run = {
        "scale_reading": "0.4 L",
        "tank_temperatures": ["22.41 degC", "22.35 degC"],
        "meter_start": "184220.0 L",
        "meter_end": "184720.6 L",
        "meter_temperature": "22.05 degC",
        "meter_pressure": "310 kPa",
    }
    runs = worksheets.from_tree(sheet | {"runs": str(tmp_path / "runs.csv")}).result["runs"]
    assert len(runs) == 3
    assert runs[:1] == worksheets.from_tree(sheet | {"run": [first_run]}).result["runs"]
