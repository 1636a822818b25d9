"""The task pages, followed in an empty folder: their files, their edits and their commands."""

import re
import shlex
from pathlib import Path

import pytest

from tests.reports.conftest import prover  # noqa: F401 (the command in this process)

DOCS = Path(__file__).parents[2] / "docs"
# A comment before a block names the file that it belongs in, or says what else it needs.
BLOCK = re.compile(r"(?:<!-- (.+?) -->\n)?```(\w+)\n(.*?)```", re.S)


def edit(file, lines):
    text = file.read_text(encoding="utf-8")
    for line in lines:
        text, found = re.subn(rf"^(# )?{line.split()[0]} = .*", line, text, count=1, flags=re.M)
        assert found, line
    file.write_text(text, encoding="utf-8")


def follow(page, command, folder):
    """Do what the page says, and return all that its commands printed."""
    printed = ""
    for comment, language, block in BLOCK.findall((DOCS / page).read_text(encoding="utf-8")):
        if comment.endswith(".csv"):
            (folder / comment).write_text(block, encoding="utf-8")
        elif comment.endswith(".toml"):
            edit(folder / comment, block.splitlines())
        elif language == "sh" and not comment.startswith("needs"):
            for line in block.splitlines():
                done = command(*shlex.split(line, comments=True)[1:])
                assert done.returncode == 0, (line, done.stdout, done.stderr)
                printed += f"$ {line}\n{done.stdout}{done.stderr}"
    return printed


@pytest.fixture
def firm(prover, tmp_path, monkeypatch):  # noqa: F811
    """The command, with a default archive and a signing key of its own."""
    for name in "HOME", "XDG_DATA_HOME", "PROVER_CONFIG_DIR":
        monkeypatch.setenv(name, str(tmp_path / name))
    return prover


def test_a_tank_file_and_a_job_check_without_a_warning(firm, tmp_path):
    printed = follow("configuring.md", firm, tmp_path)
    assert "Harbour Fuels" in printed
    assert "warning" not in printed


def test_the_worksheets_pass(firm, tmp_path):
    printed = follow("worksheets.md", firm, tmp_path)
    assert "PASS" in printed and "ACCEPTED" in printed and "NOT ACCEPTED" not in printed


def test_a_firm_loads_its_meters_keeps_them_and_prints_their_paper(firm, tmp_path):
    for page in "input-files.md", "archive.md", "reports.md":
        printed = follow(page, firm, tmp_path)
        assert "Mend this first" not in printed
    assert "Verified" in printed
    assert "Meter Bay 2, North Fuels, Diesel" in printed
    assert list(tmp_path.glob("ticket-North-Fuels-M-9-2026-03-31-t*.pdf"))


def test_the_spreadsheet_of_runs_passes_in_the_template(firm, tmp_path):
    follow("input-files.md", firm, tmp_path)
    sheet = tmp_path / "sheet.toml"
    firm("calc", "--template", "meter-proving", "--out", str(sheet))
    without_runs = sheet.read_text(encoding="utf-8").partition("\n[[run]]")[0]
    sheet.write_text('runs = "runs.csv"\n' + without_runs, encoding="utf-8")
    done = firm("calc", str(sheet))
    assert done.returncode == 0 and "PASS" in done.stdout, done.stdout + done.stderr
