"""The index makes answers quicker, and never changes one."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from provertank import office
from provertank.office import catalogue, index, progress, stamps
from tests.office.trailer import YEAR, Trailer, parsed, sql


def test_a_kept_verdict_is_used_until_anything_under_it_changes(
    calendar, run, tmp_path, monkeypatch
):
    trailer, judged, summarise = Trailer(calendar), [], catalogue.summarise
    monkeypatch.setattr(catalogue, "summarise", lambda *p: judged.append(p) or summarise(*p))
    first, _ = trailer.visit(meter="A"), trailer.visit(meter="B")
    trailer.pull(tmp_path)

    def listed():
        judged.clear()
        provings = parsed(run("list", "--json"))["provings"]
        return [(each["customer"][0], each["verdict"]) for each in provings], len(judged)

    assert listed() == ([("N", "pass"), ("N", "pass")], 2)
    assert listed()[1] == 0
    run("amend", first, "--customer", "South", "--why", "Sold")
    assert listed() == ([("S", "pass"), ("N", "pass")], 1)
    strike = {"proving": 5, "number": 4, "status": "void", "strikes": 2, "reason": "foam"}
    trailer.journal.append("run", strike)
    trailer.pull(tmp_path)
    assert listed() == ([("S", "pass"), ("N", "incomplete")], 1)
    kept = tmp_path / "index/index.sqlite"
    with closing(sqlite3.connect(kept)) as database, database:
        database.execute("UPDATE results SET value = replace(value, 'incomplete', 'pass')")
        database.execute("UPDATE results SET value = replace(value, 'North Fuels', 'Edited')")
    assert listed() == ([("S", "pass"), ("N", "incomplete")], 1)
    assert run("list", "--customer", "edited")[1] == "No proving matches.\n"
    kept.write_bytes(b"not a database" * 100)
    assert listed() == ([("S", "pass"), ("N", "incomplete")], 2)
    assert listed()[1] == 0
    monkeypatch.setattr(index, "_program", lambda: "a release with other rules")
    assert listed()[1] == 2


def answers(folder):
    with office.open_catalogue(folder) as opened:
        return [(entry, opened.summary(entry)) for entry in opened.entries]


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE records SET line = forge(line, CAST(':118251' AS BLOB)) WHERE seq = 2",
        "UPDATE records SET kind = 'boot' WHERE seq = 5",
        "UPDATE records SET proving = 1 WHERE seq = 8",
        "DELETE FROM records WHERE seq = 3",
        "DELETE FROM records WHERE seq = 8",
        "UPDATE journals SET controller = '73696d31'",
        f"UPDATE clock_checks SET controller = controller - {YEAR}",
    ],
)
def test_an_index_that_was_made_before_a_change_gives_what_a_new_one_does(
    calendar, tmp_path, change
):
    trailer = Trailer(calendar)
    trailer.visit(meter="A"), trailer.visit(meter="B")
    trailer.pull(tmp_path)
    now = round(calendar.now)
    sql(tmp_path, "DELETE FROM clock_checks")
    check = trailer.journal.identity, now + YEAR, now + YEAR
    sql(tmp_path, "INSERT INTO clock_checks VALUES (?, 8, ?, ?)", *check)
    calendar.now += YEAR
    before = answers(tmp_path)
    sql(tmp_path, change)
    after = answers(tmp_path)
    shutil.rmtree(tmp_path / "index")
    assert before != after == answers(tmp_path)


def test_a_pull_from_one_trailer_leaves_the_others_provings_unread(calendar, tmp_path, monkeypatch):
    first, second = Trailer(calendar), Trailer(calendar, "e662")
    references = [first.visit(), second.visit()]
    first.pull(tmp_path), second.pull(tmp_path)
    answers(tmp_path)
    references.append(second.visit())
    second.pull(tmp_path)
    read, of_openings = [], stamps.of_openings
    monkeypatch.setattr(stamps, "of_openings", lambda *p: read.append(p[1]) or of_openings(*p))
    assert [entry.reference for entry, _ in answers(tmp_path)] == references
    assert [journal.controller for journal in read] == ["e662"]


def test_a_long_wait_for_the_index_is_announced_once(calendar, run, tmp_path, monkeypatch):
    monkeypatch.setattr(progress, "_PATIENCE_SECONDS", 0)
    trailer = Trailer(calendar)
    trailer.visit("2026-03-05")
    trailer.pull(tmp_path)
    assert ["Indexing" in run("due")[1] for _ in range(2)] == [True, False]
    seen = [office.progress_of(tmp_path) for _ in progress.tracked(tmp_path, "Judging", "ab")]
    assert seen == [("Judging", 0, 2), ("Judging", 1, 2)] and not office.progress_of(tmp_path)
