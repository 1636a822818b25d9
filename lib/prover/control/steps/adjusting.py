"""An adjustment: the register's factor in use, the one to key in, and the one that was set."""

from prover import const
from prover.control.panel.choices import BACK, pick
from prover.control.panel.dialogue import agrees, key_among
from prover.control.panel.pages import turn
from prover.control.sessions.standing import advise
from prover.control.steps.factors import ask_factor_in_use, remember, type_factor
from prover.metrology import fixed, register
from prover.metrology.fixed import ONE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Generator

    from prover.control.panel.panel import Panel
    from prover.control.sessions.proving import Proving
    from prover.control.signals import Step
    from prover.control.station import Station
    from prover.shapes.job import FactorKind
    from prover.shapes.records import Adjustment
    from prover.shapes.results import Advice

_WAYS = ["Factor (multiplier)", "Pulses per unit", "Adjuster or repair"]
_MULTIPLIER, _DIVISOR, _BY_HAND = range(3)
_FAR_FROM_ADVICE = ONE // 2000


def adjust(station: "Station") -> "Step":
    """Lead the operator through an adjustment, after which the runs are as left."""
    panel, session = station.panel, station.logbook.open_session
    if not (yield from agrees(panel, "Mark an adjustment?", "Later runs: as left")):
        return "done"
    if session.kind == "calibration":
        session.adjust()
        return "done"
    body = yield from _ask_how(panel, session)
    if not body:
        return "done"
    # On record at once, in case no run follows.
    station.logbook.post({"do": "append", "kind": "adjustment", "body": body})
    session.adjust()
    if "factor_in_use" in body:
        factor = body.get("factor_set", "")  # there is none if each flow rate has its own
        remember(station, session.origin, factor, body["factor_kind"])
        counted_pulses = session.counts_pulses
        session.factor_changed(factor, body["factor_kind"])
        if counted_pulses and not session.counts_pulses:
            session.report("As left: by register")
    return "done"


def _ask_how(panel: "Panel", session: "Proving") -> "Generator[None, None, Adjustment | None]":
    """Return the record of the adjustment, or None if the operator goes back."""
    panel.show("", "", "Wait")
    session.take_in_hand([])  # to make room for judging
    (advice, why_not), meter = advise(session), session.meter
    way = _DIVISOR if meter.get("factor_kind") == "divisor" else _MULTIPLIER
    # Raw pulses were counted by the factor as found, so no other can be corrected by them.
    is_settled = session.counts_pulses and meter.get("pulse_output") == "raw"
    in_use = meter.get("factor_in_use", "")
    while True:
        body: Adjustment = {
            "proving": session.seq,
            "name": "Adjusted",
            "adjustments": session.adjustments + 1,
        }
        way = yield from pick(panel, "Adjust", _WAYS, way)
        if way in (BACK, _BY_HAND):
            return None if way == BACK else body
        kind: FactorKind = "divisor" if way == _DIVISOR else "multiplier"
        if is_settled:
            kind = meter.get("factor_kind", "multiplier")
        else:
            typed = yield from ask_factor_in_use(panel, in_use, kind)
            if not typed:
                continue
            in_use = typed
        body["factor_in_use"], body["factor_kind"] = in_use, kind
        if (yield from _set_factor(panel, session, advice, why_not, body)):
            return body


def _set_factor(
    panel: "Panel", session: "Proving", advice: "Advice | None", why_not: str, body: "Adjustment"
) -> "Generator[None, None, bool]":
    """Give the advice, and add to the record what was set. Return False if nothing was."""
    if advice and advice["outcome"] == "needs-repair":
        return (yield from _set_each_rate(panel, advice, body))
    advised = ""
    lines, action, keys = ["No factor is advised", why_not], "A=type one B=back", "AB"
    if advice and advice["outcome"] == "set":
        advised = _to_key_in(body, advice["meter_factor"])
        body["meter_factor"] = advice["meter_factor"]
        lines = ["Key in " + advised, _caveat(session, body)]
        action, keys = "#=set A=other B=back", "#AB"
    while True:
        panel.show(lines[0], lines[1], action)
        key = yield from key_among(panel, keys)
        if key == "B":
            return False
        factor = advised if key == "#" else (yield from _other_factor(panel, advised))
        if factor:
            # Earlier laptops expect a new_factor beside every factor_set.
            body["name"], body["new_factor"] = "New factor", advised or factor
            body["factor_set"] = factor
            return True


def _set_each_rate(
    panel: "Panel", advice: "Advice", body: "Adjustment"
) -> "Generator[None, None, bool]":
    """Show the factor for each flow rate, and return whether the register has taken them all."""
    lines = ["No one factor passes", "Meter needs repair"]
    lines += ["Or set each rate, if", "it holds " + body["factor_in_use"][:11]]
    for each in advice["per_rate"]:
        lines += ["At %s" % each["flow_rate"], _to_key_in(body, each["meter_factor"])]
    if (yield from turn(panel, lines, "#=set A=next B=back", "#B", by_itself=False)) == "B":
        return False
    return (yield from agrees(panel, "Is a factor set for", "each flow rate?"))


def _to_key_in(body: "Adjustment", meter_factor: str) -> str:
    in_use = body["factor_in_use"]
    exact = register.new_factor(fixed.parse(in_use), body["factor_kind"], fixed.parse(meter_factor))
    return register.to_key_in(in_use, exact)


def _caveat(session: "Proving", body: "Adjustment") -> str:
    """Return the line that stands beside the factor to key in."""
    meter = session.meter.copy()
    meter["factor_in_use"], meter["factor_kind"] = body["factor_in_use"], body["factor_kind"]
    if session.counts_pulses and register.depends_on_pulse_output(meter):
        return "Wrong if pulses raw"
    return "as the new factor" if session.verdict else "Test is not finished"


def _other_factor(panel: "Panel", advised: str) -> "Generator[None, None, str]":
    """Return the factor that the operator has set instead, or nothing if they go back."""
    typed = yield from type_factor(panel, "Factor set", "")
    if not (typed and advised):
        return typed
    if abs(fixed.div(fixed.parse(typed), fixed.parse(advised)) - ONE) <= _FAR_FROM_ADVICE:
        return typed
    panel.show("Unusual. Far from", advised, "#=keep B=back")
    return typed if (yield from key_among(panel, "#B")) == "#" else ""
