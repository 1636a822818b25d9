"""Words what comes next in a proving, or its verdict, for the display's short lines."""

from prover import const
from prover.control.panel.dialogue import WIDTH
from prover.control.sessions.proving import TEST_NAMES, signed
from prover.metrology import fixed, limits, metals, register, units

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from prover.control.sessions.proving import Proving
    from prover.shapes.results import Advice, Group, NextDraft, Verdict

# For each rule that the controller judges, "name:why:what to do". One string takes the least RAM.
WORDS = (
    "error-limit:Over the limit:Adjust, prove again;"
    "not-repeatable:Runs do not agree:Check meter or pump;"
    "guard-band:Too near the limit:Adjust, prove again;"
    "small-volume:Tank is too small:Use a larger tank;"
    "certificate-expired:Certificate expired:Have tank calibrated;"
    "instrument-expired:Instrument expired:Have it calibrated;"
    "tank-uncertainty:Tank too uncertain:Use a better tank;"
    "looser-limit:Runs too far apart:Check meter or pump;"
    "query-effect:A query could decide:5 voids that run;"
    "few-runs:Scatter near limit:Adjust, prove again;"
    "leak-test:Leak test not passed:Make the leak test;"
    "discarded-run:Voided run was OVER:Make more runs;"
    "rate-not-reached:Flow was not reached:Void run, check pump;"
    "date-unknown:The clock is wrong:Set it, prove again;"
    "uncertainty:Test too uncertain:See the report;"
    "dry-volume:Tank is to contain:Use one to deliver;"
    "rate-not-proved:A flow rate untested:Add full flow to job;"
    "depletion:Depletion test:Check air eliminator;"
    "compensator-off:Compensator-off test:Check compensator;"
    "minimum-quantity:Least-quantity test:Check meter and hose"
)
_WHY_ANOTHER = {
    "planned": "",
    "near-limit": "Close to the limit",
    "disagree": "Runs differ: go on",
    "discarded": "Voided run was OVER",
    "scatter": "Scatter near limit",
    "far-out": "Far out: check again",
}
# No run can cure these, so they are said before the first.
_BARS_A_PASS = ("small-volume", "tank-uncertainty", "uncertainty", "dry-volume")
_FACTOR_PLACES = 5
_CURED_BY_ADJUSTING = ("error-limit", "guard-band")


def word_next(session: "Proving", judged: "Verdict", draft: "NextDraft") -> None:
    """Say how many more runs are needed, at which rate, and why."""
    to_go = 1 if draft["why"] == "disagree" else draft["needed"] - draft["made"]
    line = "%d more run%s needed" % (to_go, "s" if to_go > 1 else "")
    if session.test:
        line = "Next: " + session.test.replace("compensator", "compens.")
    elif session.rate:
        line = "%d more at %s" % (to_go, session.rate)
    if len(line) > WIDTH:
        line = TEST_NAMES.get(session.test) or "%d x %s" % (to_go, session.rate)
    over = _over_limit(session, judged)
    why = _WHY_ANOTHER[draft["why"]]
    if "rate-not-reached" in judged["reasons"]:  # before more fills are spent at that flow
        why = words("rate-not-reached")[0]
    if over and draft["why"] != "far-out":
        why = _over_line(over)
    session.stand(None, line, why, [])
    session.note_failure(judged["verdict"] == "fail")
    bars = [name for name in judged["reasons"] if name in _BARS_A_PASS]
    if bars and not session.number:
        session.stand(None, line, words(bars[0])[0], ["So it cannot PASS", words(bars[0])[1]])
    if session.runs and session.runs[-1]["number"] in over:
        error = signed(fixed.parse(session.runs[-1]["result"]["error_percent"]))
        session.show_result("R%d OVER: %s" % (session.runs[-1]["number"], error))


def _differences(session: "Proving", judged: "Verdict") -> "list[str]":
    """Return two lines for each test that is compared with the normal drafts."""
    lines = []
    for test in judged.get("tests", ()):
        if test["adjustments"] == session.adjustments and "difference_percent" in test:
            difference = signed(fixed.parse(test["difference_percent"]))
            lines += [TEST_NAMES[test["test"]], "Differs by " + difference]
    return lines


def word_verdict(session: "Proving", judged: "Verdict", advised: "Advice | None") -> None:
    """Give the verdict under its main reason. The rest goes on pages that the operator turns."""
    stage = [group for group in judged["groups"] if group["adjustments"] == session.adjustments]
    unchecked = _left_to_the_laptop(session) if judged["verdict"] == "pass" else []
    details = _reasons(session, judged, advised) + unchecked + _warnings(session, judged)
    worst = max(stage, key=lambda group: abs(fixed.parse(group["error_percent"])))
    if judged.get("uncorrected"):
        details += [
            "Uncorrected " + signed(fixed.parse(worst["error_percent"])),
            "No temperatures read",
        ]
    headline = details[0] if details else _reads(worst, len(stage) > 1)
    for group in stage:
        details += [_reads(group, len(stage) > 1), _as_volume(session, group)]
    details += _differences(session, judged)
    if session.tests_on_offer() and not session.measure_due:
        details += ["Once it is drained,", "1 adds another test"]
    word = judged["verdict"] or "done"
    line = word.upper()
    if unchecked:
        line = "Within the limit"
    elif advised and advised["outcome"] == "needs-repair":
        line += ": needs repair" if word == "fail" else ""
    elif advised and advised["outcome"] == "set" and word != "incomplete":
        factor = fixed.text(fixed.parse(advised["meter_factor"]), _FACTOR_PLACES)
        line += " %s MF %s" % ("mean" if len(stage) == 1 else "best", factor)
    session.stand(word, line, headline, details)


def _left_to_the_laptop(session: "Proving") -> "list[str]":
    """Return a page for each rule that could still bar a pass, and that only the laptop can judge.

    With no date, it goes by the day on which the log is pulled.
    """
    setup, lines = session.setup, []
    if session.valid_until and "date" not in setup:
        lines += ["No date for expiry", "Laptop gives verdict"]
    expansion = units.read(setup["tank"], "cubical_expansion", "expansion")
    tenths = fixed.nearest(expansion * 10**7, fixed.ONE)
    if not any(low <= tenths <= high for low, high in metals.METALS + metals.OTHERS):
        lines += ["Odd tank expansion", "Laptop gives verdict"]
    return lines


def words(rule: str) -> "list[str]":
    """Return why a rule stands in the way, and what to do. One with no words here is named."""
    _, found, rest = (";" + WORDS).partition(";" + rule + ":")
    return rest.split(";")[0].split(":") if found else [rule, "See the report"]


def _reasons(session: "Proving", judged: "Verdict", advised: "Advice | None") -> "list[str]":
    """Return a page for each reason. Adjusting is offered as the cure only if a factor is given."""
    outcome = advised["outcome"] if advised else "withheld"
    lines: list[str] = []
    for name in judged["reasons"]:
        why, remedy = words(name)
        if name == "error-limit":
            why = _over_line(_over_limit(session, judged)) or why
        elif name == "minimum-quantity" and session.measure_due:
            remedy = "Drain, then press 1"
        if name not in _CURED_BY_ADJUSTING or outcome == "set":
            lines += [why, remedy]
        elif outcome == "needs-repair":
            lines += [why, "No factor can pass"]
        elif judged["verdict"] == "fail":
            lines += [why, "No factor is advised"]
    return lines or (words(judged["reasons"][0]) if judged["reasons"] else [])


def _warnings(session: "Proving", judged: "Verdict") -> "list[str]":
    """Return a page for each doubt that changes no verdict, if it is large enough to matter."""
    setup, lines = session.setup, []
    if not session.adjustments and register.previous(setup["meter"]):
        moved, allowed = register.shift(setup, judged["meter_factor"] or "1")
        if abs(moved) > allowed:
            lines += ["Big shift: " + signed(moved), "since last proving"]
    if judged.get("unexplained"):
        lines += ["Voided run was OVER", "The ticket says so"]
    return lines


def _over_limit(session: "Proving", judged: "Verdict") -> "list[int]":
    """Return the numbers of the runs since the last adjustment that are beyond their limits."""
    stage = [group for group in judged["groups"] if group["adjustments"] == session.adjustments]
    return [number for group in stage for number in group["over_limit"]]


def _over_line(numbers: "list[int]") -> str:
    return "R%d OVER the limit" % max(numbers) if numbers else ""


def _reads(group: "Group", name_rate: bool) -> str:
    """Return a group's mean error in words, or beside its rate."""
    error = fixed.parse(group["error_percent"])
    if name_rate:
        return "%s %s" % (signed(error), group["flow_rate"])
    return "Reads %s%% %s" % (fixed.text(abs(error), 3), "high" if error > 0 else "low")


def _as_volume(session: "Proving", group: "Group") -> str:
    """Return a group's mean error as the volume that it comes to in one tankful."""
    true = limits.nominal_volume(session.setup)
    error = fixed.div(true, fixed.parse(group["meter_factor"])) - true
    is_small = abs(error) < 10 * fixed.ONE
    if session.setup["volume_unit"] in units.US_VOLUMES:
        size = units.text(abs(error), "volume", "in3", 1 if is_small else 0)
    else:
        size = units.text(abs(error), "volume", "L", 3 if is_small else 1)
    return "%s %s" % (size, "high" if error > 0 else "low")
