"""What a customer and an inspector find on a ticket, and a technician before printing it."""

import tomllib

import pytest
from pypdf import PdfReader

from prover.metrology.proving import recorded_result
from prover.metrology.rules.table import RULES
from provertank.assess import of_records, of_worksheet, worksheets
from provertank.office import open_catalogue
from provertank.paper import documents, showing
from provertank.paper.reports import caveats, pdf
from provertank.paper.reports.letterhead import Letterhead
from tests.documents.samples import VISIT, Visit, proved
from tests.records.samples import SETUP
from tests.reports import tickets
from tests.reports.samples import counted, pages, three_runs, wet_down
from tests.reports.test_report import assert_says, squeezed

DISPENSER = """
kind = "meter-proving"
method = "iso-8222"
volume_unit = "gal"
tank = { volume = "5 gal", reference_temperature = "60 degF", material = "stainless-304" }
liquid = { kind = "gasoline", base_temperature = "60 degF" }
limits = { preset = "hb44-retail" }
run = [{ scale_reading = "+2 in3", meter_start = "0 gal", meter_end = "5.000 gal" }]
"""
TRUCK = {
    "tank": {"volume": "100 gal", "reference_temperature": "60 degF", "material": "stainless-304"},
    "limits": {"preset": "hb44-vehicle"},
    "meter": {"max_flow": "60 gal/min", "min_flow": "20 gal/min"},
}


def typed(**changes):
    return of_worksheet(worksheets.from_tree(tomllib.loads(DISPENSER) | changes))


def truck_draft(cubic_inches, **extra):
    readings = {"scale_reading": f"{cubic_inches} in3", "meter_start": "0 gal"}
    readings |= {"meter_end": "100.0 gal", "flow_rate": "60 gal/min"}
    return readings | {"tank_temperatures": ["60 degF"], "meter_temperature": "60 degF"} | extra


@pytest.fixture
def assess(tmp_path):
    def newest(logbook):
        with open_catalogue(logbook.into(tmp_path / "archive")) as catalogue:
            return of_records(catalogue.proving(None), [])

    return newest


@pytest.fixture
def ticket(tmp_path, assess):
    """The pages of a logbook's or an assessment's ticket, which is kept as ticket.pdf."""

    def write(source, **head):
        assessed = assess(source) if hasattr(source, "into") else source
        layout = showing.layout(assessed, is_ticket=True)
        pdf.write(layout, tmp_path / "ticket.pdf", Letterhead(**head))
        return pages(tmp_path / "ticket.pdf")

    return write


def data_of(assessed, units=None):
    return showing.layout(assessed, units, is_ticket=True).data["tickets"][0]


def test_an_adjusted_meter_s_ticket_has_all_that_a_real_one_has_and_no_more(ticket):
    shown = ticket(tickets.adjusted_in_full())
    assert_says(
        shown,
        *("Meter M-1 Diesel", "Example Fuels North depot, 4 Quay Street", "Proved on 2026-01-01"),
        *("PASS The meter was found outside its limit", "Next due 2027-01-01"),
        *("+0.46 % reads high +4.6 L ±0.3 % FAIL", "+0.01 % reads high +0.1 L ±0.3 % PASS"),
        *("factor changed 1.04235 → 1.03757", "Seals found 0041", "Seals applied 0042, 0043"),
        "2 As found Normal 500.7 1001.52 22.38 22.05 310 1001.38 1006.00 +4.6 +0.461 ±0.3 %",
        *("Voided: none. Corrected: none.", "Meter size DN 80", "Totaliser 8204117 L"),
        *("Last test 2025-01-14", "Reason Routine", "Density 842.6 kg/m³ at 15 °C"),
        *("1000 L, certificate C-17 expires 2027-01-31", "TH-4, certificate K-2210"),
        *("Approval number TC-7301", "licence WM-0417", "The hose was renewed."),
    )
    for unwanted in ("notstated", "Rejectiontag", "Notchecked", "hash", "Note"):
        assert unwanted not in squeezed(shown)


@pytest.mark.parametrize(("paper", "height"), [("a4", 842), ("letter", 792)])
def test_twelve_drafts_with_long_names_stay_legible_on_one_page(ticket, tmp_path, paper, height):
    shown = ticket(tickets.twelve_drafts(), paper=paper, company="Company " * 6, address="Road 1")
    [page] = PdfReader(tmp_path / "ticket.pdf").pages
    assert round(page.mediabox.height) == height
    assert squeezed(shown).count("Normal") == 12
    assert_says(shown, "Voided: 1 (run 8, Earth bond lost)", "RT-2025-004417", "Inspector: sign")
    sizes = []

    def measure(text, matrix, text_matrix, _, size):
        if "Normal" in text:
            sizes.append(abs(matrix[0] * text_matrix[0]) * size)

    page.extract_text(visitor_text=measure)
    assert 7 <= min(sizes) <= 9  # points


@pytest.mark.parametrize(
    ("logbook", "phrases"),
    [
        (lambda: proved(1001.4), ["0.00 % reads true", "Changed Nothing"]),
        (lambda: proved(1006), ["FAIL", "New factor, not set 1.03757", "Next due Now"]),
        (tickets.needing_repair, ["if it now holds 1.04235 for each"]),
        (tickets.needing_repair, ["None: needs repair", "takes 1.03757 at 900 L/min, 1.04693"]),
        (
            lambda: Visit().add([*three_runs(1002), wet_down() | {"adjustments": 1}], **VISIT),
            ["INCOMPLETE", "As left No draft was counted", "Meter adjusted", "Next due Now"],
        ),
        (
            lambda: Visit().add([wet_down(), counted(1002)], **VISIT),
            ["Too few drafts", "Next due Unchanged"],
        ),
        (
            lambda: Visit().add(three_runs(1001, 0.6), **VISIT),
            ["apart: not repeatable", "None advised"],
        ),
        (lambda: Visit().add([wet_down()], limits={}), ["No draft was counted"]),
    ],
)
def test_each_outcome_is_told_plainly(ticket, logbook, phrases):
    assert_says(ticket(logbook()), *phrases)


def test_many_more_drafts_run_on_to_a_second_page(ticket):
    first, second = ticket(Visit().add([wet_down(), *three_runs(1002) * 17], **VISIT))
    assert_says([first], "PASS")
    assert_says([second], "52 Normal", "Inspector: signature and date")


def test_a_us_ticket_has_us_paper_dates_and_sign(ticket, tmp_path):
    """By hand: (498.975 - 500.1) / 500.1 is -0.225 %, and 1.125 gal is 260 in3."""
    shown = ticket(tickets.us_rack())
    assert_says(shown, "Proved on 01/01/2026", "Next due 01/01/2027", "Last test 01/14/2025")
    assert_says(shown, "−0.22 % reads high −259.8 in³ (−1.12 gal)", "500.100 −259.8 −0.225 ±0.3 %")
    assert PdfReader(tmp_path / "ticket.pdf").pages[0].mediabox.width == 612
    ticket(tickets.us_rack(), paper="a4")
    assert round(PdfReader(tmp_path / "ticket.pdf").pages[0].mediabox.width) == 595


def test_unequal_limits_turn_round_with_the_sign():
    """Reading 2 % high delivers 1.96 % less than is shown, and 1 % low delivers 1.01 % more."""
    assessed = typed(limits={"max_error": "2 %", "min_error": "-1 %", "readings": "volumes"})
    us, metric = (data_of(assessed, units)["glance"]["gauges"] for units in ("us", "metric"))
    assert [each["rows"][0]["limit"] for each in (us, metric)] == ["−1.96 to +1.01 %", "−1 to +2 %"]
    assert (us["rows"][0]["error"], metric["rows"][0]["error"]) == ("+0.17 %", "−0.17 %")
    assert us["rows"][0]["direction"] == metric["rows"][0]["direction"] == "reads low"


def test_marks_are_drawn_to_scale_and_on_their_side_of_the_limit(assess):
    found, left = data_of(assess(tickets.adjusted_in_full()))["glance"]["gauges"]["rows"]
    low, high = found["band"]
    assert low == -high and left["band"] == found["band"]
    drawn = [0.3 * dot["at"] / high for dot in found["dots"] + left["dots"]]
    assert drawn == pytest.approx([0.461, 0.471, 0.451, 0.012, 0.022, 0.002], abs=0.001)
    assert [dot["is_out"] for dot in found["dots"] + left["dots"]] == [True] * 3 + [False] * 3


def test_an_error_just_beyond_its_limit_does_not_look_within_it():
    """69.9 in3 of 23,100 is 0.3026 %."""
    [row] = data_of(typed(**TRUCK, run=[truck_draft(-69.9)] * 3))["glance"]["gauges"]["rows"]
    assert (row["error"], row["limit"]) == ("−0.303 %", "±0.3 %")


def test_a_dispenser_s_one_draft_is_typed_uncorrected_and_in_cubic_inches(ticket, capsys):
    shown = ticket(typed())
    assert_says(shown, "+2.0 in³ reads low", "±6 in³ maintenance", "repeatability not tested")
    assert_says(shown, "from typed readings", "an error is uncorrected")
    for unwanted in ("second-hand", "Notchecked", "stateit", "Customer:not"):
        assert unwanted not in squeezed(shown)
    showing.print_summary(typed(), in_full=True)
    printed = capsys.readouterr()
    assert len((printed.out + printed.err).split()) <= 60


def test_a_fail_by_depletion_has_a_row_of_its_own(ticket):
    """130 in3 of 23,100 from the normal drafts, where 0.6 % of 60 gal is allowed."""
    runs = [*[truck_draft(-10)] * 3, truck_draft(-140, test="depletion")]
    assert_says(
        ticket(typed(**TRUCK, run=runs)),
        *("FAIL The meter has not passed the product depletion test", "Depletion −0.61 %"),
        "from the normal drafts; 0.360 % is allowed. FAIL",
    )


@pytest.mark.parametrize(("indicated", "is_seen"), [(1001.4, False), (1004.2, True)])
def test_the_customer_sees_a_doubt_only_if_it_could_change_the_verdict(assess, indicated, is_seen):
    """Too few thermowells leave the same doubt, whether the error is 0.00 % or 0.28 %."""
    runs = three_runs(indicated, scatter=0.02)
    for run in runs:
        run["readings"] = run["readings"] | {"tank_temperatures": ["22.38 degC"]}
    assessed = assess(Visit().add([wet_down(), *runs], **VISIT))
    [caveat] = (c for c in caveats.for_technician(assessed) if c.name == "few-thermowells")
    assert (assessed.verdict, caveat.is_on_ticket) == ("pass", is_seen)
    assert "more heights" in caveat.remedy
    assert ("Thermowells read" in str(data_of(assessed)["front"]["notes"])) == is_seen


def test_waivers_kept_queries_and_doubtful_pulses_reach_the_customer(assess):
    runs = [wet_down(), counted(1002), counted(1002.1, queries={"level-fell": "0.05"})]
    meter = VISIT["meter"] | {"k_factor": "10 /L"}
    for run in runs[1:]:
        run["readings"] = run["readings"] | {"pulses": 10_020}
        del run["readings"]["meter_start"], run["readings"]["meter_end"]
    changes = {"limits": SETUP["limits"] | {"runs": 2}, "meter": meter}
    data = data_of(assess(Visit().add(runs, **VISIT | changes)))
    notes = " ".join(data["front"]["notes"])
    assert "Waived: Too few drafts were made. Reason: the stated limits ask for only 2." in notes
    assert "Run 3: the level fell" in notes and "Queried and kept: run 3." in data["other_runs"]
    assert "these figures are wrong" in notes and "pulse_output" not in notes


def test_every_rule_on_a_meter_has_something_to_do_about_it():
    on_meters = {name: row for name, row in RULES.items() if row.scope in ("meter", "both")}
    assert [
        name for name, row in on_meters.items() if not (row.advice or name in caveats.REMEDIES)
    ] == []


def test_a_visit_is_one_pdf_that_verifies(prover, tmp_path):
    where = "--archive", tickets.a_visit().into(tmp_path / "archive")
    done = prover("report", "--visit", *where)
    assert done.returncode == 1, done.stderr  # one of its meters failed
    assert "Before you print:\n- Not checked: minimum quantity. State them" in done.stdout
    [path] = tmp_path.glob("*.pdf")
    assert path.name == "visit-Example-Fuels-North-depot-2026-01-01.pdf"
    summary, *each = pages(path)
    assert_says(
        [summary],
        *("2 PASS 1 FAIL", "PASS +0.46 % high +0.01 % high 1.04235 → 1.03757 2027-01-01 2"),
        "M-3 Diesel, serial S-7 FAIL +0.46 % high at 900 L/min −0.44 % low at 200 L/min",
    )
    assert [f"Meter M-{n} " in page for n, page in enumerate(each, 1)] == [True] * 3
    assert prover("verify", path).returncode == 0


def test_a_file_s_name_is_safe_whatever_the_customer_is_called(assess):
    proving = assess(proved(customer='../ООО "Нефть": <A|B>*' + "x" * 300)).records
    name = documents.file_name(proving, ticket=True)
    assert name == f"ticket-OOO-Neft-A-B-{'x' * 26}-M-1-2026-01-01-{proving.reference}.pdf"


def test_a_corrected_run_is_counted_as_corrected_and_not_as_voided(assess):
    def saved(indicated):
        run = counted(indicated)
        return run | {"result": recorded_result(SETUP, run["readings"])}

    right = saved(1002.1)
    strike = {"status": "void", "reason": "misread"}
    correction = {"readings": right["readings"], "result": right["result"], "queries": {}}
    strikes = [
        ("run", strike | {"strikes": 2, "number": 2, "correction": correction}),
        ("run", strike | {"strikes": 3, "number": 3}),
    ]
    logbook = Visit().add([wet_down(), saved(1003), *map(saved, [1002] * 3)], events=strikes)
    counts = data_of(assess(logbook))["other_runs"]
    assert counts == "Voided: 1 (run 3 at +0.062 %, Struck out: misread). Corrected: 1 (run 2)."
