"""The panel leads through the plan, and gives the right factor or none."""

import re
import typing

import pytest

from prover.control.sessions import outcome_notes
from prover.shapes.results import WhyAnother
from provertank.assess import worksheets
from provertank.ui.console import typed_results
from tests.control.bench import LEAST_QUANTITY, Bench

HB44 = {"preset": "hb44-vehicle", "max_error": None, "runs": None, "max_runs": None}
PULSED = {"id": "M", "k_factor": "500 /L"}
FAST, SLOW = "1000 L/min", "400 L/min"


def with_error(percent):
    return {"meter_factor": 1 / (1 + percent / 100)}


def counted(bench, key="flow_rate"):
    return [run.get(key) for run in bench.runs() if run["status"] == "counted"]


def test_rates_within_five_per_cent_each_get_their_runs_and_no_more():
    rates = ["960 L/min", "980 L/min", "1000 L/min"]
    bench = Bench(job={"meter": [PULSED | {"flow_rates": rates}]}).work_to("full", run=6)
    assert len(bench.session.runs) == 1  # the other rates' runs are only in the journal
    bench.work_to_verdict()
    assert counted(bench) == [rate for rate in rates for _ in range(2)]
    assert bench.session.verdict == bench.on_the_laptop()["verdict"] == "pass"


@pytest.mark.parametrize(("error", "drafts"), [(0.1, 1), (0.27, 3)])
def test_one_draft_decides_unless_it_is_near_the_limit(error, drafts):
    bench = Bench(job={"limits": HB44}, plant=with_error(error)).work_to("ready", run=2)
    assert (bench.painted()[1] == "Close to the limit") == (drafts > 1)
    bench.work(lambda: bench.session.verdict)
    assert len(counted(bench)) == drafts
    assert bench.session.verdict == bench.on_the_laptop()["verdict"] == "pass"


@pytest.mark.parametrize(
    ("key", "reason", "verdict"), [("1", "routine", "pass"), ("3", "after-repair", "fail")]
)
def test_the_reason_for_the_test_chooses_the_limit(key, reason, verdict):
    bench = Bench(job={"limits": HB44}, plant=with_error(0.21))
    bench.press("1#" + key + "##")
    bench.work_to_verdict()
    assert bench.records("proving")[0]["meter"]["reason"] == reason
    assert bench.session.verdict == bench.on_the_laptop()["verdict"] == verdict


def test_temperatures_and_pressure_are_skipped_once_and_the_error_says_so():
    meter = {"id": "M", "reason": "routine", "flow_rates": ["400 L/min", "150 L/min"]}
    bench = Bench(
        "hand-keyed", {"fill": {"max_time": "2 min"}}, job={"limits": HB44, "meter": [meter]}
    )
    bench.work("Thermowell 1")
    bench.wait(400)
    assert bench.screen[2] == "_ degC (# skips)"
    bench.press("#")
    bench.work("Meter pressure").wait(400)
    bench.press("#")
    bench.work_to_verdict()
    for readings in counted(bench, "readings"):
        assert not {"tank_temperatures", "meter_temperature", "meter_pressure"} & set(readings)
    assert bench.painted()[1].startswith("Uncorrected +0.")
    assert bench.session.verdict == bench.on_the_laptop()["verdict"] == "pass"


def test_a_full_plan_lets_nothing_be_skipped():
    bench = Bench("flow-switch", {"sensors": {"meter": None}}).work("Meter temperature")
    bench.wait(400)
    bench.press("#")
    assert bench.shows("Type a number first")


@pytest.mark.parametrize(("error", "verdict"), [(0.3, "pass"), (0.8, "fail")])
def test_a_depletion_draft_may_pause_and_is_held_against_the_normal_one(error, verdict):
    meter = PULSED | {"reason": "routine", "flow_rates": [FAST], "tests": [{"test": "depletion"}]}
    bench = Bench(job={"limits": HB44 | {"depletion": "0.5 %"}, "meter": [meter]})
    bench.meter_errors(0, 0.05, error).work("that will run dry").work("Filling")
    bench.wait(2500)
    bench.plant.set_flow(0.001)
    bench.wait(12_000)
    bench.plant.set_flow(1000)
    bench.work_to_verdict()
    draft, judged = bench.runs()[-1], bench.on_the_laptop()
    assert draft["test"] == "depletion" and "queries" not in draft
    assert bench.session.verdict == judged["verdict"] == verdict
    assert float(judged["error_percent"]) == pytest.approx(0.05, abs=0.02)
    assert (
        bench.records("run")[-1]["status"] == "void"
    )  # which keeps it from an older laptop's mean


def test_a_test_that_the_job_lacks_is_added_at_the_panel():
    meter = PULSED | {"reason": "routine", "max_flow": "100 L/min"}
    bench = Bench(job={"limits": HB44, "meter": [meter]}).meter_errors(0, 0.05, 0.9)
    bench.work_to_verdict().work_to("ready").press("1#")
    assert bench.screen[2] == "Next: depletion"
    bench.work_to_verdict()
    assert bench.session.verdict == bench.on_the_laptop()["verdict"] == "fail"
    assert bench.on_the_laptop()["reasons"] == ["depletion"]


def test_the_compensator_is_switched_off_for_its_draft_and_on_again_before_the_end():
    meter = {"id": "M", "reason": "routine", "compensated": True}
    meter["tests"] = [{"test": "compensator-off"}]
    bench = Bench(job={"limits": HB44, "meter": [meter]}, plant=with_error(0.05))
    bench.work("Switch compensator")
    assert bench.painted()[2] == "off"
    bench.work_to_verdict().work_to("ready")
    assert counted(bench, "test") == [None, "compensator-off"]
    assert bench.session.verdict == bench.on_the_laptop()["verdict"] == "pass"
    bench.restart().press("#4")
    assert bench.screen[1:3] == ["Switch compensator", "back on"]


@pytest.mark.parametrize(("end", "verdict"), [("520.06", "pass"), ("520.2", "fail")])
def test_the_minimum_quantity_is_drawn_into_a_small_measure(end, verdict):
    bench = Bench(job=LEAST_QUANTITY, stride=100).work_to("ready", run=2)
    assert bench.painted()[1:] == ["Least-quantity test", "INCOMPLETE", "3Adjust 4End 1=test"]
    bench.press("1#")
    for figure in "20.01", "500", "", "0.03", "20", end:
        bench.type(figure)
    bench.press("#")
    bench.until(lambda: bench.step == "ready")
    assert len(bench.plant.times("fill on")) == 2 and bench.runs()[-1]["flow_rate"] == "100 L/min"
    judged = bench.on_the_laptop()
    plain = 100 * ((float(end) - 500) / 20.04 - 1)
    assert float(judged["tests"][0]["error_percent"]) == pytest.approx(plain, abs=0.05)
    assert bench.session.verdict == judged["verdict"] == verdict
    exported = worksheets.from_tree(worksheets.from_archive(bench.archived()))
    assert exported.result["verdict"] == verdict
    bench.restart().press("#")
    assert bench.session.verdict == verdict


def test_a_cut_forgets_neither_an_added_test_nor_the_compensator_that_is_off():
    meter = {"id": "M", "reason": "routine", "compensated": True}
    bench = Bench(job={"limits": HB44, "meter": [meter]}, plant=with_error(0.05), stride=100)
    bench.work_to_verdict().work_to("ready").press("1#")
    bench.work("Filling").restart().acknowledge()
    bench.press("#")
    assert bench.session.test == "compensator-off" and not bench.session.verdict
    bench.press("4#")
    assert bench.screen[1:3] == ["Switch compensator", "back on"]


def test_ending_early_says_so_if_the_meter_has_failed_already():
    bench = Bench(plant=with_error(0.8), stride=100).work_to("ready", run=2)
    bench.press("4")
    assert bench.screen[1:3] == ["End now?", "It is a FAIL"]
    assert bench.on_the_laptop()["verdict"] == "fail"


def test_a_flow_that_was_not_reached_is_said_after_the_first_run():
    bench = Bench(job={"meter": [PULSED | {"flow_rates": [FAST]}]}, stride=100)
    bench.plant.set_flow(400)
    bench.plant.set_flow = lambda rate: None  # the pump can do no more
    assert bench.work_to("ready", run=2).painted()[1] == "Flow was not reached"


def two_rates(fast, slow, **plan):
    meter = {"id": "M", "flow_rates": [FAST, SLOW], "factor_in_use": "1.00000"}
    job = {"limits": {"runs": 1, "max_runs": 1}, "meter": [meter]}
    bench = Bench(job=job, plan=plan)
    bench.plant.meter.register.meter_factor = 1
    bench.plant.meter.register.curve = [(400, slow), (700, fast)]
    return bench.work_to_verdict()


def test_the_factor_for_two_rates_leaves_both_within_the_limit():
    bench = two_rates(0.45, 0.05, adjust=1, factor="1.00000")
    assert re.fullmatch(r"FAIL best MF 0.99\d+", bench.painted()[2])
    bench.work(lambda: bench.records("adjustment"))
    register = bench.plant.meter.register
    assert max(abs(register.error_percent(rate)) for rate in (400, 1000)) < 0.24


def test_a_meter_that_no_factor_can_pass_needs_repair_and_gets_one_for_each_rate():
    bench = two_rates(0.45, -0.45)
    assert bench.painted()[2] == "FAIL: needs repair"
    bench.work_to("ready").press("3###")
    assert bench.screen[1:3] == ["No one factor passes", "Meter needs repair"]
    bench.press("AAA")
    assert bench.screen[1] == "At " + SLOW
    assert float(bench.screen[2]) == pytest.approx(1.0045, abs=2e-4)
    bench.press("##")
    bench.restart().press("1##")
    bench.until(lambda: len(bench.records("proving")) == 2)
    assert "factor_in_use" not in bench.records("proving")[1]["meter"]


def test_runs_that_disagree_give_no_factor():
    bench = Bench().meter_errors(0, 0.0, 0.1, 0.2).work_to_verdict().work_to("ready")
    assert not bench.shows("MF")
    bench.press("3##1#")
    assert bench.screen[1:] == ["No factor is advised", "Runs do not agree", "A=type one B=back"]


def test_a_multiplier_of_250_is_queried_and_unstated_pulses_are_pointed_out():
    bench = Bench().work_to("ready", run=2)
    bench.press("3##250#")
    assert bench.screen[1] == "Unusual multiplier"
    bench.press("B1*02#")
    assert bench.screen[1].startswith("Key in 1.018") and bench.screen[2] == "Wrong if pulses raw"


@pytest.mark.parametrize("pulses", [{"pulse_output": "raw"}, {}], ids=["raw", "not stated"])
def test_the_factor_that_was_set_is_the_next_proving_s_and_is_not_applied_twice(pulses):
    meter = PULSED | pulses | {"factor_in_use": "1.00000"}
    job = {"limits": {"runs": 1, "max_runs": 1}, "meter": [meter]}
    bench = Bench(job=job, plan={"adjust": 1}, plant=with_error(0.5))
    register = bench.plant.meter.register
    register.raw_pulses = True
    bench.work().restart().press("1##")
    [change] = bench.records("adjustment")
    assert bench.screen[1:3] == ["Factor in use", change["factor_set"] + "_"]
    bench.press("#")
    bench.plan = {"adjust": 1, "factor": "1.00000"}
    bench.work(lambda: len(bench.records("adjustment")) == 2)
    assert register.error_percent(1000) == pytest.approx(0, abs=0.04)


def test_a_newer_job_s_factor_outranks_the_remembered_one():
    meter = {"id": "M", "factor_in_use": "1.00000"}
    bench = Bench(job={"limits": {"runs": 1}, "meter": [meter]}, plan={"adjust": 1}).work()
    bench.rig.job["meter"][0]["factor_in_use"] = "1.01000"
    bench.call("put_settings", what="job", settings=bench.rig.job)
    bench.wait(500)
    bench.press("1##")
    assert bench.records("proving")[-1]["meter"]["factor_in_use"] == "1.01000"


def test_each_stop_of_a_route_is_filed_under_its_own_customer():
    stops = [{"id": "M", "customer": "Acme", "site": "Quay"}, {"id": "M"}]
    bench = Bench(job={"site": "Depot", "meter": stops})
    bench.press("1##4#12##")
    places = [(each["customer"], each["site"]) for each in bench.records("proving")]
    assert places == [("Acme", "Quay"), ("Example Fuels", "Depot")]


def test_a_meter_that_is_far_out_gets_a_second_draft_and_then_its_factor():
    bench = Bench(job={"limits": HB44}, plant=with_error(1.6), stride=100)
    bench.work_to("ready", run=2).wait(500)
    assert bench.shows("Far out: check again")
    bench.work_to_verdict()
    verdict, _, _, factor = bench.painted()[2].split()
    assert (verdict, len(counted(bench))) == ("FAIL", 2)
    assert float(factor) == pytest.approx(1 / 1.016, abs=2e-4)


def test_the_panel_and_the_console_have_words_for_each_reason_for_another_run():
    reasons = set(typing.get_args(WhyAnother))
    assert set(outcome_notes._WHY_ANOTHER) == set(typed_results._WHY_ANOTHER) == reasons
