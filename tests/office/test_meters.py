"""A meter keeps its identity, and the newest fact about it wins."""

import io
import itertools
import shutil
import sys

import pytest

from provertank import assess, office
from provertank.archive import open_archive
from provertank.assess import worksheets
from provertank.errors import OutOfDate
from provertank.office import changes, typed_provings
from provertank.office.spelling import is_respelling
from tests.judging.sheets import sheet
from tests.office.trailer import Trailer, merged, parsed
from tests.records import samples
from tests.records.bench import findings

FAILS = 1006
DIESEL, KEROSENE = (samples.SETUP["liquid"] | {"name": name} for name in ("Diesel", "Kerosene"))


@pytest.fixture
def trailer(calendar):
    return Trailer(calendar)


@pytest.fixture
def shown(run):
    def shown(*keys, **options):
        meters = parsed(run("register", "show", "--json", **options))["meters"]
        return [tuple(meter[key] for key in keys) for meter in meters]

    return shown


@pytest.fixture
def do(run):
    def do(*arguments, **options):
        status, said = run(*arguments, **options)
        assert status == 0, said
        return said

    return do


def load(folder, **values):
    with open_archive(folder, create=True) as archive:
        return office.enter(archive, [office.Entered("North Fuels", "Quay", "M-1", values)])


@pytest.mark.parametrize(
    ("command", "names"),
    [
        (["rename", "M-1", "Bay 1"], ("North Fuels", "Quay", "Bay 1")),
        (["move", "M-1", "--to-site", "Pier"], ("North Fuels", "Pier", "M-1")),
        (["move", "M-1", "--to-customer", "South"], ("South", "Quay", "M-1")),
        (["rename-customer", "north fuels", "Polar"], ("Polar", "Quay", "M-1")),
        (
            ["rename-site", "Quay", "Dock", "--customer", "North Fuels"],
            ("North Fuels", "Dock", "M-1"),
        ),
    ],
)
def test_new_names_keep_interval_and_history(trailer, do, shown, tmp_path, command, names):
    first = trailer.visit("2026-03-10")
    trailer.pull(tmp_path)
    do("register", "interval", "3", "--meter", "M-1")
    [(uid,)] = shown("uid")
    do("register", *command, "--why", "Sold")
    assert shown("customer", "site", "id", "due", "uid") == [(*names, "2026-06-10", uid)]
    from_old_job = trailer.visit("2026-06-01")
    customer, site, meter = names
    from_new_job = trailer.visit("2026-09-01", meter, customer=customer, site=site)
    trailer.pull(tmp_path)
    assert shown("customer", "site", "id", "due", "uid") == [(*names, "2026-12-01", uid)]
    history = parsed((0, do("register", "history", meter, "--json")))["history"]
    assert [each["reference"] for each in history] == [
        first,
        None,
        None,
        from_old_job,
        from_new_job,
    ]
    assert history[2]["why"] == "Sold"
    chosen = "--customer", customer, "--site", site, "--meter", meter
    assert len(parsed((0, do("list", "--json", *chosen)))["provings"]) == 3


def test_an_old_list_gives_a_replacement_nothing_of_the_old_meters(calendar, do, shown, tmp_path):
    listed = {"last_proved": "2026-01-05", "factor": "1.002"}
    load(tmp_path, **listed)
    do("register", "replace", "M-1")
    assert load(tmp_path, **listed) == 0
    assert shown("retired", "status") == [(True, "valid"), (False, "unproved")]


def test_two_meters_can_swap_their_ids(trailer, run, do, shown, tmp_path):
    trailer.visit(meter="A")
    trailer.visit(meter="B", shown=FAILS)
    trailer.pull(tmp_path)
    assert "--join" in run("register", "rename", "A", "B")[1]
    for old, new in ("AX", "BA", "XB"):
        do("register", "rename", old, new)
    assert shown("id", "status") == [("A", "failed"), ("B", "valid")]
    trailer.visit("2026-03-11", "A")
    trailer.pull(tmp_path)
    assert shown("id", "due") == [("A", "2027-03-11"), ("B", "2027-03-10")]
    do("register", "rename", "A", "B", "--join")
    assert shown("id", "due") == [("B", "2027-03-11")]


def test_changes_from_several_laptops_merge_in_any_order(calendar, trailer, do, shown, tmp_path):
    trailer.visit("2026-03-10")
    for laptop in "abc":
        trailer.pull(tmp_path / laptop)
    do("register", "rename-customer", "North Fuels", "Polar", folder=tmp_path / "a")
    calendar.turn_to("2026-03-11")
    do("register", "move", "M-1", "--to-site", "Pier", folder=tmp_path / "b")
    calendar.turn_to("2026-03-12")
    do("register", "interval", "6", "--meter", "M-1", folder=tmp_path / "c")
    for order in itertools.permutations("abc"):
        target = tmp_path / "".join(order)
        for laptop in order:
            merged(tmp_path / laptop, target)
        assert shown("customer", "site", "due", folder=target) == [("Polar", "Pier", "2026-09-10")]


@pytest.mark.parametrize("is_proved_first", [False, True])
def test_a_replacement_starts_its_own_history(trailer, do, shown, tmp_path, is_proved_first):
    trailer.visit("2026-03-10", {"id": "M-1", "serial": "1"}, shown=FAILS)
    trailer.pull(tmp_path)
    do("register", "interval", "6", "--meter", "M-1")
    if is_proved_first:
        trailer.visit("2026-04-01", {"id": "M-1", "serial": "2"})
        trailer.pull(tmp_path)
    do("register", "replace", "M-1", "--serial", "1", "--set", "serial=2")
    if not is_proved_first:
        assert shown("serial", "retired", "status")[1] == ("2", False, "unproved")
        trailer.visit("2026-04-01")
        trailer.pull(tmp_path)
    assert shown("serial", "retired", "due") == [
        ("1", True, "2026-03-10"),
        ("2", False, "2026-10-01"),
    ]


@pytest.mark.parametrize(
    ("customer", "flags", "expected"),
    [
        ("NORTH  fuels", [], [("NORTH fuels", "2026-06-10")]),
        ("North Fuels 2", [], [("North Fuels", "2026-04-10"), ("North Fuels 2", "2027-03-10")]),
        ("South Fuels", [], [("North Fuels", "2026-04-10"), ("South Fuels", "2027-03-10")]),
        ("South Fuels", ["--whole-meter"], [("South Fuels", "2026-06-10")]),
        (
            "North Fuel",
            ["--only-proving"],
            [("North Fuel", "2027-03-10"), ("North Fuels", "2026-04-10")],
        ),
    ],
)
def test_an_amendment_mends_a_name_or_moves_a_proving(
    trailer, do, shown, tmp_path, customer, flags, expected
):
    trailer.visit("2026-01-10")
    reference = trailer.visit("2026-03-10")
    trailer.pull(tmp_path)
    do("register", "interval", "3", "--meter", "M-1")
    do("amend", reference, "--customer", customer, "--why", "A slip", *flags)
    assert shown("customer", "due") == expected


def test_a_proving_under_a_slip_returns_to_its_meter(trailer, do, shown, tmp_path):
    load(tmp_path, interval=3, serial="77")
    slips = [trailer.visit("2026-03-11", meter, customer="Customer 12") for meter in ("M-1", "M-2")]
    trailer.pull(tmp_path)
    said = do("amend", slips[0], "--visit", "--customer", "North Fuels", "--why", "No job")
    assert said.count("Revision 2") == 2
    assert shown("id", "serial", "due") == [("M-1", "77", "2026-06-11"), ("M-2", "", "2027-03-11")]


class Keyboard(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(("answer", "left"), [("y", ["Quai"]), ("n", ["Quai", "Quay"])])
def test_an_amendment_asks_what_the_archive_cannot_tell(
    trailer, do, shown, tmp_path, monkeypatch, answer, left
):
    only = trailer.visit("2026-01-10", "M-2", site="Hill")
    trailer.visit("2026-01-10")
    reference = trailer.visit("2026-03-10")
    trailer.pull(tmp_path)
    monkeypatch.setattr(sys, "stdin", Keyboard(answer + "\n"))
    assert "same meter" not in do("amend", only, "--site", "Yard", "--why", "A slip")
    assert "same meter as M-1" in do("amend", reference, "--site", "Quai", "--why", "A slip")
    assert [site for (site,) in shown("site")] == [*left, "Yard"]


@pytest.mark.parametrize("fact", ["serial", "only proving", "all amended"])
def test_facts_settle_an_amendment_that_nobody_was_asked_about(trailer, do, shown, tmp_path, fact):
    meter = {"id": "M-1", "serial": "77"} if fact == "serial" else "M-1"
    days = ["2026-03-10"] if fact == "only proving" else ["2026-01-10", "2026-03-10"]
    references = [trailer.visit(day, meter) for day in days]
    trailer.pull(tmp_path)
    do("register", "interval", "3", "--meter", "M-1")
    for reference in references if fact == "all amended" else references[-1:]:
        do("amend", reference, "--customer", "N. F. Holdings", "--why", "Its proper name")
    assert shown("customer", "due") == [("N. F. Holdings", "2026-06-10")]


def test_an_unsettled_amendment_keeps_both_meters_until_they_are_joined(
    trailer, do, shown, tmp_path
):
    trailer.visit("2026-01-10")
    reference = trailer.visit("2026-03-10")
    trailer.pull(tmp_path)
    do("register", "interval", "3", "--meter", "M-1")
    assert "--join" in do("amend", reference, "--site", "Pier", "--why", "A slip")
    assert "is it now M-1, North Fuels, Pier?" in do("due", "--all", "--json")
    do("register", "move", "M-1", "--site", "Quay", "--to-site", "Pier", "--join")
    assert "is it now" not in do("due", "--all", "--json")
    assert shown("site", "due") == [("Pier", "2026-06-10")]


def test_the_newest_fact_wins(calendar, trailer, shown, tmp_path):
    trailer.visit("2026-03-10", {"id": "M-1", "serial": "77"})
    trailer.pull(tmp_path)
    listed = {"serial": "88", "due": "2026-05-01", "phone": "555"}
    assert [load(tmp_path, **listed) for _ in range(2)] == [1, 0]
    assert shown("serial", "due", "phone") == [("88", "2026-05-01", "555")]
    with office.open_catalogue(tmp_path) as opened:  # as a ticket shows it
        assert assess.of_records(opened.proving(None)).next_due.day == "2026-05-01"
    trailer.visit("2026-04-20", {"id": "M-1", "serial": "99"})
    trailer.pull(tmp_path)
    assert shown("serial", "due") == [("99", "2027-04-20")]
    load(tmp_path, due="2026-05-01", phone="556")  # The list still has its old date.
    assert shown("due", "phone") == [("2027-04-20", "556")]
    load(tmp_path, due="2026-08-01", last_proved="2025-08-01")  # It knows nothing of the proving.
    assert shown("due") == [("2027-04-20",)]
    calendar.turn_to("2026-07-01")
    load(tmp_path, last_proved="2026-06-30")
    assert shown("due") == [("2027-06-30",)]


def test_a_failure_stays_until_a_pass_on_that_product(trailer, shown, tmp_path):
    failed = trailer.visit("2026-03-10", shown=FAILS, liquid=DIESEL)
    trailer.journal.append("adjustment", {"proving": 1, "adjustments": 1})
    for later in (
        {"liquid": KEROSENE},
        {"liquid": DIESEL, "limits": {}},
        {"liquid": DIESEL, "runs": 1},
    ):
        trailer.pull(tmp_path)
        assert shown("status", "reference") == [("failed", failed)]
        trailer.visit(**later)
    trailer.pull(tmp_path)
    load(tmp_path, due="2027-01-01")
    assert shown("status", "note") == [("failed", f"failed on Diesel in {failed}")]
    with office.open_catalogue(tmp_path) as opened:
        assert opened.proving(opened.entries[1].reference).notes["outstanding"].endswith(failed)
    trailer.visit("2026-03-12", liquid=DIESEL)
    trailer.pull(tmp_path)
    assert shown("status", "due") == [("valid", "2027-03-12")]


def test_a_meter_that_was_adjusted_and_not_proved_is_due(trailer, do, tmp_path):
    trailer.visit("2026-03-10")
    trailer.journal.append("adjustment", {"proving": 1, "adjustments": 1})
    trailer.pull(tmp_path)
    assert "adjusted and not proved again" in do("due")


def test_two_meters_with_one_id_stay_two(trailer, run, do, shown, tmp_path):
    trailer.visit(meter={"id": "M-1", "serial": "1"}, shown=FAILS)
    second = trailer.visit(meter={"id": "M-1", "serial": "2"})
    trailer.pull(tmp_path)
    assert shown("serial", "status") == [("1", "failed"), ("2", "valid")]
    assert "--serial" in run("register", "retire", "M-1")[1]
    do("amend", second, "--serial", "1", "--why", "Misread")
    assert shown("serial", "status") == [("1", "valid")]
    lines = [office.Entered("North Fuels", "Quay", "M-1", {"serial": each}) for each in "31"]
    with open_archive(tmp_path) as archive:
        assert [office.enter(archive, lines) for _ in range(2)] == [1, 0]
    assert shown("serial", "status") == [("1", "valid"), ("3", "unproved")]


def test_two_thermometers_with_one_id_stay_two(trailer, run, do, tmp_path):
    def visit(tank, certificate, expires):
        probe = {
            "id": "TH",
            "certificate": certificate,
            "expires": expires,
            "uncertainty": "0.05 degC",
        }
        trailer.visit(tank=samples.SETUP["tank"] | {"id": tank}, thermometer=[probe])
        trailer.pull(tmp_path)
        return probes()

    def probes():
        return [
            row["due"] for row in parsed(run("due", "--all", "--json"))["due"] if row["id"] == "TH"
        ]

    visit("T-1", "A", "2026-04-01")
    assert visit("T-2", "B", "2028-01-01") == ["2026-04-01", "2028-01-01"]
    assert visit("T-3", "A", "2026-04-01") == ["2026-04-01", "2028-01-01"]  # It was lent.
    assert visit("T-3", "C", "2027-04-01") == ["2027-04-01", "2028-01-01"]
    assert "--certificate" in run("register", "retire", "TH")[1]
    do("register", "retire", "TH", "--certificate", "B")
    assert probes() == ["2027-04-01"]


def test_two_trailers_with_one_tank_id_stay_two(calendar, trailer, run, tmp_path):
    other = Trailer(calendar, "e662")
    for each, expires in ((trailer, "2026-03-20"), (other, "2028-01-01"), (other, "2029-01-01")):
        each.visit(expires=expires)
        each.pull(tmp_path)
    rows = parsed(run("due", "--all", "--json"))["due"]
    assert [row["due"] for row in rows if row["kind"] == "tank"] == ["2026-03-20", "2029-01-01"]


def test_an_edit_from_a_stale_page_is_refused(do, shown, tmp_path):
    do("register", "add", "M-1", "--customer", "Acme", "--set", "make=Avery")
    with office.open_catalogue(tmp_path) as opened:
        (stale,) = office.meters(opened)
        do("register", "edit", "M-1", "--set", "make=", "--set", "seal=12")
        with pytest.raises(OutOfDate):
            changes.edit(opened, [stale], {"make": "Other"})
        changes.edit(opened, [office.meter(opened, stale.uid)], {"address": "1 Quay"})
    assert shown("make", "seal", "address") == [("", "12", "1 Quay")]


@pytest.mark.parametrize("name", ["archive (conflicted copy).sqlite", "archive-LAPTOP.sqlite"])
def test_a_conflicted_copy_is_named_and_merged(calendar, trailer, run, do, shown, tmp_path, name):
    ours, theirs, other = tmp_path / "ours", tmp_path / "theirs", Trailer(calendar, "e662")
    trailer.visit(meter="A")
    trailer.pull(ours)
    other.visit(meter="B")
    other.pull(theirs)
    shutil.copy(theirs / "archive.sqlite", ours / name)
    (ours / "heads.json").rename(ours / "heads (conflicted copy).json")  # The other's won.
    shutil.copy(theirs / "heads.json", ours)
    assert "prover merge" in do("due", folder=ours)
    assert parsed(run("verify", "--json", folder=ours))["warnings"][0]["cause"] == "copy"
    do("merge", ours / name, folder=ours)
    assert shown("id", folder=ours) == [("A",), ("B",)] and findings(ours) == []
    assert "conflicted" not in do("verify", folder=ours) and any(ours.glob(f"*/* {name}"))


@pytest.mark.parametrize(
    ("old", "new", "is_respelt"),
    [
        ("Nrth Fuels", "North Fuels", True),
        ("North Feuls", "North Fuels Ltd.", True),
        ("Muller & Sons", "Müller and Sons", True),
        ("Northfuels", "North Fuels", True),
        ("North Fuels", "South Fuels", False),
        ("East Oil", "West Oil", False),
        ("Depot A", "Depot B", False),
        ("Depot 1012", "Depot 1021", False),
        ("ABC Oil", "ACB Oil", False),
    ],
)
def test_a_respelling_is_told_from_another_name(old, new, is_respelt):
    assert is_respelling(old, new) == is_respelling(new, old) == is_respelt


@pytest.mark.parametrize("which", [0, 1])
def test_a_mended_spelling_leaves_no_ghost(trailer, do, shown, tmp_path, which):
    old, new = "Nrth Fuels", "North Fuels"
    references = [trailer.visit(day, customer=old) for day in ("2026-01-10", "2026-03-10")]
    trailer.pull(tmp_path)
    do("register", "interval", "3", "--meter", "M-1")
    do("amend", references[which], "--customer", new, "--why", "A slip")
    assert shown("customer", "due") == [(new, "2026-06-10")]


def test_a_misspelt_list_joins_the_meter_that_was_proved_since(trailer, do, shown, tmp_path):
    load(tmp_path, interval=3)
    misspelt = trailer.visit("2026-03-11")
    trailer.visit("2026-04-01", site="Quai")
    trailer.pull(tmp_path)
    do("amend", misspelt, "--site", "Quai", "--why", "A slip")
    assert shown("site", "due") == [("Quai", "2026-07-01")]


def test_a_proving_from_the_wrong_job_takes_no_meter_off_the_list(trailer, do, shown, tmp_path):
    load(tmp_path, interval=3)
    reference = trailer.visit("2026-03-11")
    trailer.pull(tmp_path)
    do("amend", reference, "--customer", "South Fuels", "--why", "Wrong job")
    assert shown("customer", "status") == [("North Fuels", "unproved"), ("South Fuels", "valid")]


@pytest.mark.parametrize("day", ["2026-03-11", "2026-03-20"])
def test_a_lists_last_test_clears_no_failure_on_one_of_two_products(
    calendar, trailer, shown, tmp_path, day
):
    trailer.visit("2026-03-10", shown=FAILS, liquid=DIESEL)
    trailer.visit("2026-03-11", liquid=KEROSENE)
    trailer.pull(tmp_path)
    calendar.turn_to("2026-04-01")
    load(tmp_path, last_proved=day)
    assert shown("status") == [("failed",)]
    load(tmp_path, last_proved="2026-03-30", product="Diesel")
    assert shown("status") == [("valid",)]


def test_a_list_that_repeats_an_unfinished_retest_clears_no_failure(trailer, shown, tmp_path):
    trailer.visit("2026-03-10", shown=FAILS)
    trailer.visit("2026-03-12", runs=1)
    trailer.pull(tmp_path)
    load(tmp_path, last_proved="2026-03-12")
    assert shown("status") == [("failed",)]


_CHANGES = {
    "customer": (["rename-customer", "North Fuels", "Polar"], {"customer": "Polar"}),
    "site": (["rename-site", "Quay", "Dock", "--customer", "North Fuels"], {"site": "Dock"}),
    "move": (["move", "M-1", "--to-site", "Pier"], {"site": "Pier"}),
    "id": (["rename", "M-1", "Bay 1"], {"meter": "Bay 1"}),
}


@pytest.mark.parametrize(("first", "second"), list(itertools.permutations(_CHANGES, 2)))
def test_each_laptops_job_finds_a_meter_that_both_renamed(
    calendar, trailer, do, shown, tmp_path, first, second
):
    trailer.visit("2026-03-10")
    for laptop in (first, second):
        trailer.pull(tmp_path / laptop)
        calendar.now += 60
        do("register", *_CHANGES[laptop][0], folder=tmp_path / laptop)
    for laptop, day in ((first, "2026-04-01"), (second, "2026-05-01")):
        trailer.visit(day, **_CHANGES[laptop][1])
        trailer.pull(tmp_path / laptop)
    for source, target in ((first, second), (second, first)):
        merged(tmp_path / source, tmp_path / target)
        assert shown("due", folder=tmp_path / target) == [("2027-05-01",)]


def test_a_replacement_that_both_laptops_noted_is_one(calendar, trailer, do, shown, tmp_path):
    trailer.visit("2026-03-10", shown=FAILS)
    for laptop in "ab":
        trailer.pull(tmp_path / laptop)
    do("register", "replace", "M-1", "--set", "serial=2", folder=tmp_path / "a")
    trailer.visit("2026-03-11", {"id": "M-1", "serial": "2"})
    trailer.pull(tmp_path / "a")
    do("register", "replace", "M-1", "--set", "serial=2", folder=tmp_path / "b")
    merged(tmp_path / "a", tmp_path / "b")
    assert shown("retired", "status", folder=tmp_path / "b") == [(True, "failed"), (False, "valid")]


def test_a_list_may_give_a_meters_former_names_to_a_new_one(trailer, do, shown, tmp_path):
    trailer.visit("2026-03-10")
    trailer.pull(tmp_path)
    do("register", "move", "M-1", "--to-site", "Pier")
    lines = [office.Entered("North Fuels", site, "M-1", {}) for site in ("Quay", "Pier")]
    with open_archive(tmp_path) as archive:
        assert [office.enter(archive, lines) for _ in range(2)] == [1, 0]
    assert shown("site", "status") == [("Pier", "valid"), ("Quay", "unproved")]


def test_a_meter_is_not_added_again_under_its_sites_former_name(trailer, run, do, tmp_path):
    load(tmp_path)
    do("register", "rename-site", "Quay", "Dock", "--customer", "North Fuels")
    said = run("register", "add", "M-1", "--customer", "North Fuels", "--site", "Quay")[1]
    assert "there is a meter M-1, North Fuels, Dock already" in said


def test_a_due_date_that_is_typed_again_is_the_newest_fact(trailer, do, shown, tmp_path):
    load(tmp_path, due="2026-09-01")
    trailer.visit("2026-03-11")
    trailer.pull(tmp_path)
    again = ("due=2026-09-01", "2026-09-01")
    for change, due in (again, ("interval=3", "2026-06-11"), again):
        do("register", "edit", "M-1", "--set", change)
        assert shown("due") == [(due,)]


def test_a_later_interval_overrules_a_worksheets_next_due(calendar, do, shown, tmp_path):
    named = {"customer": "Acme", "meter": {"id": "M-1"}, "date": "2026-03-02"}
    typed = worksheets.from_tree(sheet("0 0 0", next_due="2027-03-31", **named))
    with open_archive(tmp_path, create=True) as archive:
        typed_provings.add(archive, typed)
    assert shown("due") == [("2027-03-31",)]
    do("register", "interval", "3", "--meter", "M-1")
    assert shown("due") == [("2026-06-02",)]
    with office.open_catalogue(tmp_path) as opened:  # as a ticket shows it
        assert assess.of_records(opened.proving(None)).next_due.day == "2026-06-02"


def test_the_due_list_asks_about_one_serial_at_two_sites(trailer, do, tmp_path):
    for day, site in (("2025-01-10", "Quay"), ("2026-03-10", "Pier")):
        trailer.visit(day, {"id": "M-1", "serial": "77"}, site=site)
    trailer.pull(tmp_path)
    assert "is it now M-1, North Fuels, Pier?" in do("due", "--json")


def test_a_due_date_that_the_last_proving_has_met_is_refused(trailer, run, do, shown, tmp_path):
    trailer.visit("2026-03-10")
    trailer.pull(tmp_path)
    status, said = run("register", "edit", "M-1", "--set", "due=2026-03-10", "--set", "make=X")
    assert status == 2 and "was proved on 2026-03-10" in said
    assert shown("due", "make") == [("2027-03-10", "")]
    do("register", "edit", "M-1", "--set", "due=2026-03-11")
    assert shown("due") == [("2026-03-11",)]
