import datetime

import pytest

from provertank import assess, office
from provertank.archive.proving import months_after
from tests.office.trailer import Trailer, merged, parsed
from tests.spreadsheets.books import as_xlsx


def due(folder, today, within=30):
    with office.open_catalogue(folder) as opened:
        found = office.due(opened, within, datetime.date.fromisoformat(today))
    return [(each["id"], each["status"], each["due"]) for each in found]


def register(run, *keys, **options):
    meters = parsed(run("register", "show", "--json", **options))["meters"]
    return [tuple(meter[key] for key in keys) for meter in meters]


@pytest.mark.parametrize(
    ("day", "months", "expected"),
    [
        ("2026-08-31", 6, "2027-02-28"),
        ("2024-02-29", 12, "2025-02-28"),
        ("2026-11-15", 1, "2026-12-15"),
    ],
)
def test_an_interval_ends_on_a_real_day(day, months, expected):
    assert months_after(day, months) == expected


def test_only_a_real_pass_starts_an_interval(calendar, tmp_path):
    trailer, practice = Trailer(calendar), Trailer(calendar, b"sim1".hex())
    trailer.visit("2025-03-01", "unfinished")
    trailer.visit("2025-03-02", "practised")
    trailer.visit("2025-04-01", "soon")
    trailer.visit("2025-06-01", "failed")
    trailer.visit("2025-07-01", "mended", shown=1006)
    trailer.visit("2025-07-02", "mended")
    trailer.visit("2026-03-03", "failed", shown=1006)
    for meter in ("unfinished", "failed", "new"):
        trailer.visit("2026-03-04", meter, runs=1)
    for meter in ("practised", "imaginary"):
        practice.visit("2026-03-05", meter, expires="2026-03-06")
    trailer.pull(tmp_path)
    practice.pull(tmp_path)
    assert due(tmp_path, "2026-03-10") == [
        ("unfinished", "overdue", "2026-03-01"),
        ("practised", "overdue", "2026-03-02"),
        ("failed", "failed", "2026-03-03"),
        ("new", "unproved", None),
        ("soon", "due", "2026-04-01"),
    ]
    later = [("mended", "valid", "2026-07-02"), ("T-1000", "unknown", None)]
    assert due(tmp_path, "2026-03-10", None)[-2:] == later


def test_tanks_and_instruments_are_due_by_the_certificate_last_cited(calendar, run, tmp_path):
    trailer = Trailer(calendar)
    probe = {"id": "TH-1", "certificate": "9", "expires": "2026-03-20", "uncertainty": "0.05 degC"}
    trailer.visit("2026-03-01", expires="2026-03-05", thermometer=[probe])
    trailer.pull(tmp_path)
    probe_due = ("TH-1", "due", "2026-03-20")
    assert due(tmp_path, "2026-03-10") == [("T-1000", "overdue", "2026-03-05"), probe_due]
    changes = {"tank.id": [None, "T-1000"], "certificate.expires": ["2026-03-05", "2028-03-05"]}
    trailer.journal.append("parameters", {"what": "tank", "changes": changes, "seal_count": 2})
    trailer.pull(tmp_path)
    assert due(tmp_path, "2026-03-10") == [probe_due]
    assert run("register", "retire", "th-1")[0] == 0
    assert due(tmp_path, "2026-03-10") == []


def test_an_interval_reaches_the_ticket_and_survives_a_merge(calendar, run, tmp_path):
    trailer = Trailer(calendar)
    trailer.visit("2026-03-10", customer="North Fuels East")
    trailer.visit(site="Pier")
    trailer.visit()
    trailer.pull(tmp_path)
    for vague in (["--meter", "M-1"], ["--customer", "north"], ["--meter", "M-9"], []):
        assert run("register", "interval", "6", *vague)[0] == 2
    assert run("register", "interval", "2 years", "--customer", "north fuels")[0] == 0
    assert run("register", "interval", "6", "--customer", "north fuels", "--site", "quay")[0] == 0
    assert run("register", "retire", "M-1", "--customer", "east")[0] == 0
    merged(tmp_path, tmp_path / "office")
    assert register(run, "site", "due", "retired", folder=tmp_path / "office") == [
        ("Pier", "2028-03-10", False),
        ("Quay", "2026-09-10", False),
        ("Quay", "2027-03-10", True),
    ]
    with office.open_catalogue(tmp_path / "office") as opened:
        assert assess.of_records(opened.proving(None)).next_due.day == "2026-09-10"
    assert len(parsed(run("history", "--meter", "M-1", "--json"))["series"]) == 3


def test_a_spreadsheet_joins_the_meters_that_the_archive_knows(calendar, run, tmp_path):
    trailer = Trailer(calendar)
    trailer.visit("2026-03-10")
    trailer.pull(tmp_path)
    rows = [
        ["Our meters"],
        [
            "Client",
            "Location",
            "Meter No.",
            "Serial no",
            "Interval",
            "Last test",
            "Next due",
            "Van",
        ],
        ["NORTH  FUELS", None, "m-1", 77, "6 months", datetime.date(2025, 1, 5), None, "red"],
        ["Total", "Airport", 2, None, "annual", "5 Feb 2026"],
        ['"', '"', 3, None, None, None, datetime.date(2026, 5, 1)],
    ]
    path = tmp_path / "meters.xlsx"
    path.write_bytes(as_xlsx(rows))
    status, said = run("register", "load", path, "--preview")
    assert status == 0 and "Van (set aside) red" in " ".join(said.split())
    for changed in (3, 0):
        assert f"changed: {changed}." in run("register", "load", path, "--column", "Van=ignore")[1]
    assert register(run, "customer", "site", "id", "serial", "due") == [
        ("North Fuels", "Quay", "M-1", "77", "2026-09-10"),
        ("Total", "Airport", "2", "", "2027-02-05"),
        ("Total", "Airport", "3", "", "2026-05-01"),
    ]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("B,2,0,", "line 3, column C"),
        ("B,2,90 days,", "months"),
        ("B,2,12,03/04/2025", "--dates day-first"),
        ("B,2,12,2062-01-01", "future"),
        ("B,,12,", "missing"),
        ("a,1,6,", "two lines"),
    ],
)
def test_a_bad_line_loads_nothing(run, tmp_path, line, words):
    (tmp_path / "m.csv").write_text(f"Customer,Meter,Interval,Last proved\nA,1,12,\n{line}\n")
    status, said = run("register", "load", tmp_path / "m.csv")
    assert (status, words in said, (tmp_path / "archive.sqlite").exists()) == (2, True, False)


def test_a_list_may_be_longer_than_a_table_of_runs(run, tmp_path):
    lines = ["Customer,Meter", *(f"Firm {n // 10},M-{n}" for n in range(2100))]
    (tmp_path / "m.csv").write_text("\n".join(lines))
    assert "changed: 2100." in run("register", "load", tmp_path / "m.csv")[1]


def test_a_job_starts_from_the_factor_that_was_set(calendar, tmp_path):
    trailer = Trailer(calendar)
    trailer.visit(meter={"id": "M-1", "factor_in_use": "1.0000"})
    trailer.pull(tmp_path)

    def carried():
        with office.open_catalogue(tmp_path) as opened:
            assert office.sites(opened) == [("North Fuels", "Quay", 1)]
            return office.carried(opened, *office.meters(opened, "north fuels", "quay")).meter

    assert (carried()["factor_in_use"], carried()["previous_meter_factor"][:7]) == (
        "1.0000",
        "1.00108",
    )
    change = {"factor_in_use": "1.0000", "factor_kind": "multiplier", "factor_set": "1.0011"}
    change |= {"new_factor": "1.0011", "meter_factor": "1.00108", "adjustments": 1}
    trailer.journal.append("adjustment", change | {"proving": 1})
    trailer.pull(tmp_path)
    assert carried()["factor_in_use"] == "1.0011" and "previous_meter_factor" not in carried()


def test_list_filters_and_a_visit_is_reported_at_once(calendar, run, tmp_path):
    trailer = Trailer(calendar)
    a = trailer.visit("2026-02-27", {"id": "M-1", "serial": "77"})
    b = trailer.visit("2026-03-10", "M-10", shown=1006)
    c = trailer.visit(customer="South")
    d = trailer.visit()
    trailer.pull(tmp_path)
    for options, expected in {
        "--customer sou": [c],
        "--meter m-1 --customer north": [a, d],
        "--meter 77": [a, d],
        "--verdict FAIL": [b],
        "--date 2026-02": [a],
        "--since 2026-03-10 --until 2026 --verdict pass": [c, d],
        "--customer %": [],
    }.items():
        provings = parsed(run("list", "--json", *options.split()))["provings"]
        assert [each["reference"] for each in provings] == expected
    for options in ("--date 03/04/2026", "--since 2027 --until 2026", "--events --meter 1"):
        assert run("list", *options.split())[0] == 2
    assert "Verdict: fail" in run("history")[1]
    assert run("report", "--visit", "--ticket", "--out", tmp_path / "visit")[0] == 1
    *tickets, whole = sorted(path.name for path in (tmp_path / "visit").iterdir())
    assert whole.startswith("visit-") and all(name.startswith("ticket-") for name in tickets)
    assert {"-".join(name.split("-")[-2:]) for name in tickets} == {f"{b}.pdf", f"{d}.pdf"}


@pytest.mark.parametrize(
    ("last", "count"), [("Total,,2 meters,18", 2), ("TOTAL,2,2,18", 2), ("Total,Airport,2,12", 3)]
)
def test_a_line_of_totals_is_no_meter(run, tmp_path, last, count):
    path = tmp_path / "meters.csv"
    path.write_text(f"Customer,Site,Meter,Interval\nA,North,M1,12\nB,South,M2,6\n{last}\n")
    assert f"Meters read: {count}." in run("register", "load", path)[1]


def test_practice_is_marked_wherever_it_counts(calendar, run, tmp_path):
    practice = Trailer(calendar, b"sim1".hex())
    practice.visit("2026-03-05")
    practice.pull(tmp_path)
    listed = parsed(run("due", "--all", "--simulated", "--json"))["due"]
    assert len(listed) == 2 and all("SIMULATED" in each["note"] for each in listed)
    assert "SIMULATED" in run("register", "show", "--simulated")[1]
