"""What a proving means for the register: its error as a volume, its new factor and its shift."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from prover.metrology import advice, fixed, limits, proving, register
from prover.metrology.rules import allowance
from prover.metrology.rules.findings import finding
from prover.metrology.rules.table import RULES
from prover.shapes.job import FactorKind, Meter
from prover.shapes.records import Adjustment
from prover.shapes.results import Advice, Group, JudgedRun, Rule, Summary, Term, Verdict
from prover.shapes.setups import Setup

_BESIDE_THE_FACTOR = ("pulse-output", "factor-kind")
_WIDEST_RANGE = fixed.ONE // 5  # %, of runs that give a factor where no repeatability is stated
_SAME_SHIFT = fixed.ONE // 2000  # %: closer than this, two shifts print alike


class _Factor(NamedTuple):
    """What a register holds."""

    value: str
    kind: FactorKind

    def corrected(self, meter_factor: str) -> str:
        """Return what the register must hold for a meter with that factor to read true."""
        new = register.new_factor(fixed.parse(self.value), self.kind, fixed.parse(meter_factor))
        return proving.figure("iso-8222", "new_factor", new)

    def to_key_in(self, meter_factor: str) -> str:
        return register.to_key_in(self.value, fixed.parse(self.corrected(meter_factor)))


def rules(
    setup: Setup,
    runs: Sequence[JudgedRun],
    summaries: Sequence[Summary],
    judged: Verdict,
    changes: Sequence[Adjustment] | None,
) -> Iterator[Rule]:
    """Yield the findings on what is stated of the register, and on its shift."""
    meter = setup.get("meter", {})
    in_use = _factors_in_use(setup, runs, summaries, judged, changes)
    yield from _kind_of_factor(in_use.values())
    yield from _kind_of_pulses(meter, runs, in_use)
    found = _as_found(setup, summaries, judged)
    if register.previous(meter) and found:
        yield _shift(setup, found)
        yield from _meaning_of_previous(setup, found)
    elif register.previous(meter):
        yield finding("shift", None, "No run is counted as found, so no shift is known.")
    elif "max_shift" in setup.get("limits", {}):
        yield finding("shift", None, "The meter's previous factor is not stated.")


def _kind_of_factor(held: Iterable[_Factor]) -> Iterator[Rule]:
    """Query a multiplier that is far from 1: if it is a divisor, the error would be doubled."""
    multipliers = (factor.value for factor in held if factor.kind == "multiplier")
    in_use = next((each for each in multipliers if not register.is_near_one(each)), None)
    if not in_use:
        return
    message = f"The factor in use, {in_use}, is taken as a multiplier, which is seldom so far from"
    message += ' 1. If it is pulses for each unit, state factor_kind = "divisor" before you key in.'
    yield finding("factor-kind", False, message)


def _kind_of_pulses(
    meter: Meter, runs: Sequence[JudgedRun], in_use: dict[int, _Factor]
) -> Iterator[Rule]:
    """Warn if the pulses of any stage would give another answer, were they raw."""
    counted = [run for run in runs if run["status"] == "counted"]
    pulsed = [run for run in counted if proving.is_by_pulses(run.get("readings", {}))]
    if not pulsed:
        return
    held = filter(None, (in_use.get(run.get("adjustments", 0)) for run in pulsed))
    as_set: list[Meter] = [
        meter | {"factor_in_use": factor.value, "factor_kind": factor.kind} for factor in held
    ]
    if any(map(register.depends_on_pulse_output, [meter, *as_set])):
        stage = "compensator" if meter.get("compensated") else "factor"
        message = f"The pulses are taken to come after the register’s {stage}. If they are raw,"
        message += " these figures are wrong: state pulse_output before you key in a factor."
        yield finding("pulse-output", False, message)
    elif meter.get("compensated") and meter.get("pulse_output") == "raw":
        message = "Raw pulses come before the compensator, so it is not tested."
        yield finding("pulse-output", False, message)


def _as_found(setup: Setup, summaries: Sequence[Summary], judged: Verdict) -> str | None:
    """Return the meter factor as found, worked out as the previous one will have been.

    A register was left with the factor that was advised, which over several rates is no mean.
    """
    _, is_the_registers = register.previous(setup.get("meter", {})) or ("", False)
    advised = advice.of_stage(setup, summaries, judged, 0)
    if is_the_registers and advised and "meter_factor" in advised:
        return advised["meter_factor"]
    found = [each for each in summaries if not each["adjustments"] and "test" not in each]
    count = sum(len(each["runs"]) for each in found)
    if not count:
        return None
    mean = fixed.nearest(sum(each.get("factor_sum", 0) for each in found), count)
    return proving.figure(setup["method"], "meter_factor", mean)


def _shift(setup: Setup, found: str) -> Rule:
    shift, allowed = register.shift(setup, found)
    previous, _ = register.previous(setup["meter"]) or ("", False)
    today = fixed.text(register.like_previous(setup["meter"], found), 5)
    places = 3 if abs(fixed.rounded(shift, 3)) != allowed else 6
    message = (
        f"The factor has shifted {_signed(shift, places)} % since the last proving, from"
        f" {previous} to {today}; {fixed.text(allowed)} % is allowed."
    )
    return finding("shift", abs(shift) <= allowed, message)


def _meaning_of_previous(setup: Setup, found: str) -> Iterator[Rule]:
    """Warn if previous_factor could be the meter's or the register's, with different shifts."""
    meter = setup["meter"].copy()
    stated = meter.pop("previous_factor", None)
    if not stated or register.previous(meter) or "factor_in_use" not in meter:
        return
    ratio = fixed.text(fixed.div(fixed.parse(stated), fixed.parse(meter["factor_in_use"])))
    if not (register.is_near_one(stated) and register.is_near_one(ratio)):
        return  # it can be only one of them
    as_meters, _ = register.shift(
        setup | {"meter": meter | {"previous_meter_factor": stated}}, found
    )
    as_registers, _ = register.shift(
        setup | {"meter": meter | {"previous_register_factor": stated}}, found
    )
    if abs(as_meters - as_registers) >= _SAME_SHIFT:
        message = (
            f"previous_factor is ambiguous. The shift is {_signed(as_meters, 3)} % if it is the"
            f" meter factor, and {_signed(as_registers, 3)} % if it is the register’s. State"
            " previous_meter_factor or previous_register_factor instead."
        )
        yield finding("previous-factor", False, message)


def _signed(percent: int, places: int) -> str:
    return "+" * (fixed.rounded(percent, places) > 0) + fixed.text(percent, places)


def add_figures(
    setup: Setup,
    runs: Sequence[JudgedRun],
    summaries: Sequence[Summary],
    judged: Verdict,
    changes: Sequence[Adjustment] | None,
) -> None:
    """Add to a verdict its error as a volume, its shift, and its advice with the new factor.

    `changes` are the factors that were keyed in, or None if a worksheet does not say.
    """
    groups = judged["groups"]
    _doubt_scattered_runs(setup, groups)
    advised = advice.of_stage(setup, summaries, judged)
    if not advised:
        return
    in_use = _factors_in_use(setup, runs, summaries, judged, changes)
    for group in groups:
        if group["verdict"]:
            group["limit"] = allowance.of_run(setup, runs[group["runs"][0]])
        if volume := _mean(setup, runs, [group], "error_volume"):
            group["error_volume"] = volume
        if group["adjustments"] in in_use and not group["doubts"]:
            group["new_factor"] = in_use[group["adjustments"]].corrected(group["meter_factor"])
    last = [group for group in groups if group["adjustments"] == advised["adjustments"]]
    if volume := _mean(setup, runs, last, "error_volume"):
        judged["error_volume"] = volume
    found = _as_found(setup, summaries, judged)
    if found and register.previous(setup.get("meter", {})):
        judged["shift_percent"] = fixed.text(register.shift(setup, found)[0])
    _add_advice(judged, advised, in_use.get(advised["adjustments"]))
    _add_new_factor(setup, summaries, judged, changes, in_use)


def _doubt_scattered_runs(setup: Setup, groups: Sequence[Group]) -> None:
    """Keep runs that are far apart from giving a factor, where no repeatability is stated."""
    _, range_allowed, _ = limits.resolve(setup)
    for group in groups:
        if range_allowed is None and fixed.parse(group["range_percent"]) > _WIDEST_RANGE:
            group["doubts"] = sorted({*group["doubts"], "not-repeatable"})


def _add_advice(judged: Verdict, advised: Advice, in_use: _Factor | None) -> None:
    """Add the advice with the register's own figures, and the sentences to stand beside them."""
    judged["advice"] = advised
    advised["notes"] = []
    if in_use and "meter_factor" in advised:
        advised["new_factor"] = in_use.corrected(advised["meter_factor"])
    for rate in advised.get("per_rate", ()):
        if in_use:
            rate["new_factor"] = in_use.corrected(rate["meter_factor"])
    if advised["outcome"] == "needs-repair" and (in_use or judged["verdict"] != "pass"):
        advised["notes"].append(_needs_repair(advised, in_use, judged["verdict"] == "pass"))
    elif advised["outcome"] == "withheld" and in_use:
        titles = ", ".join(RULES[name].title.lower() for name in advised["doubts"])
        advised["notes"].append(f"Do not key in a factor from these runs (in doubt: {titles}).")
    elif in_use and any(_is_unproved_rate(rule) for rule in judged["rules"]):
        advised["notes"].append("A factor from only some flow rates may not suit the others.")
    advised["notes"] += [
        rule["message"] for rule in judged["rules"] if rule["name"] in _BESIDE_THE_FACTOR
    ]
    if advised["outcome"] != "set":
        _say_to_repair_not_adjust(judged)


def _is_unproved_rate(rule: Rule) -> bool:
    return rule["name"] in ("rate-not-proved", "not-proved-again") and rule["outcome"] != "met"


def _needs_repair(advised: Advice, in_use: _Factor | None, has_passed: bool) -> str:
    listed = []
    for rate in advised["per_rate"]:
        figure = fixed.text(fixed.parse(rate["meter_factor"]), 5)
        if in_use:
            figure = in_use.to_key_in(rate["meter_factor"])
        listed.append(f"{figure} at {rate['flow_rate'] or 'the rate not stated'}")
    opening = "The meter needs repair: no one factor passes every flow rate as left."
    if has_passed:
        opening = "Leave the factor as it is: no one factor would pass every flow rate as left."
    factors = ", ".join(listed)
    if not in_use:
        return f"{opening} A register with a factor for each rate is corrected by {factors}."
    return (
        f"{opening} A register with a factor for each rate takes {factors}, if it now holds"
        f" {in_use.value} for each."
    )


def _say_to_repair_not_adjust(judged: Verdict) -> None:
    """Take the advice to adjust out of the next steps, where no factor is to be keyed in."""
    adjust = RULES["error-limit"].advice
    instead = "Have the meter repaired, then prove it again at every flow rate."
    if judged["advice"]["outcome"] == "withheld":
        instead = "Prove the meter again with runs that are not in doubt, before you adjust it."
    judged["next_steps"] = [instead if step == adjust else step for step in judged["next_steps"]]


def _add_new_factor(
    setup: Setup,
    summaries: Sequence[Summary],
    judged: Verdict,
    changes: Sequence[Adjustment] | None,
    in_use: dict[int, _Factor],
) -> None:
    """Add the factor for the last change of the register, whether that is made or still to make."""
    proved = {group["adjustments"] for group in judged["groups"]}
    stage = max(in_use.keys() if changes else in_use.keys() & proved, default=None)
    if stage is None:
        return
    judged["factor_in_use"] = in_use[stage].value
    if changes:
        stage = changes[-1]["adjustments"] - 1
        judged["factor_in_use"] = changes[0]["factor_in_use"]
        judged["factor_set"] = changes[-1]["factor_set"]
    advised = advice.of_stage(setup, summaries, judged, stage)
    if advised and "meter_factor" in advised:
        judged["new_factor"] = in_use[stage].corrected(advised["meter_factor"])
    elif changes and not advised and "meter_factor" in changes[-1]:
        judged["new_factor"] = in_use[stage].corrected(changes[-1]["meter_factor"])


def _factors_in_use(
    setup: Setup,
    runs: Sequence[JudgedRun],
    summaries: Sequence[Summary],
    judged: Verdict,
    changes: Sequence[Adjustment] | None,
) -> dict[int, _Factor]:
    """Return what the register held in each stage for which that is known.

    An adjuster or a repair leaves the factor alone. But where no one factor could pass, the
    register may have been given one for each flow rate.
    """
    meter, found = setup.get("meter", {}), dict[int, _Factor]()
    value, kind = meter.get("factor_in_use"), meter.get("factor_kind", "multiplier")
    ending = {change["adjustments"] - 1: change for change in changes or ()}
    proved = [group["adjustments"] for group in judged["groups"]]
    last = max([0, *proved, *ending])
    for stage in range(last + 1):
        change = ending.get(stage)
        if change:
            value, kind = change["factor_in_use"], change["factor_kind"]
        elif stated := _stated_by_runs(runs, stage):
            value = stated.pop() if len(stated) == 1 else None
        if value and (change or stage in proved or changes is not None):
            found[stage] = _Factor(value, kind)
        if change:
            value = change["factor_set"]
        elif stage in found and stage < last:
            advised = advice.of_stage(setup, summaries, judged, stage)
            if changes is None or (advised and advised["outcome"] == "needs-repair"):
                value = None
    return found


def _stated_by_runs(runs: Sequence[JudgedRun], stage: int) -> set[str]:
    """Return the factors that a stage's own runs say were applied to their raw pulses."""
    own = [run for run in runs if run["status"] == "counted" and run.get("adjustments", 0) == stage]
    readings = (run.get("readings", {}) for run in own)
    return {each["factor_in_use"] for each in readings if "factor_in_use" in each}


def _mean(setup: Setup, runs: Sequence[JudgedRun], groups: Sequence[Group], name: Term) -> str:
    """Return a term's mean over those groups' runs, or nothing if a result lacks the term."""
    used = [runs[index]["result"] for group in groups for index in group["runs"]]
    if any(name not in result for result in used):
        return ""
    mean = fixed.mean([fixed.parse(result[name]) for result in used])
    return proving.figure(setup["method"], name, mean)
