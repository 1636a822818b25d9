"""The steps in which the controller waits for the operator to choose."""

from prover.control import draining
from prover.control.dialogue import key_among
from prover.control.faults import FAULTS
from prover.control.proving import choose_proving

TYPE_CHECKING = False
if TYPE_CHECKING:
    from prover.control.sequence import Sequence, Step

# The tank is full or draining in these steps, so the fill key is refused.
NO_FILL = ("full", "open_drain", "first_drain", "final_drain", "bottom_wait", "empty")


def idle(sequence: "Sequence") -> "Step":
    sequence.session = sequence.valid_drain = None
    identity = sequence.identity
    sequence.show(
        sequence.tank["tank"]["id"],
        "fw %s seal %d" % (identity["firmware"][:8], identity["seal_count"]),
        "1Prove 2Drain 3Calib",
    )
    while sequence.valve_times != {}:
        yield
        key = sequence.signals.key
        if key == "3" and not (sequence.job and sequence.job.get("measure")):
            sequence.tell("Job has no measures")
        elif key in ("1", "2", "3"):
            return {"1": "prove", "2": "empty", "3": "calibrate"}[key]
    return "test"


def choose(sequence: "Sequence") -> "Step":
    if sequence.outcome == "calibrate":
        from prover.control.transfer import Transfer

        session = Transfer(sequence)
    else:
        session = yield from choose_proving(sequence)  # type: ignore[assignment]
    expires = sequence.tank["certificate"].get("expires")
    today = yield from sequence.request("date")
    if expires and today and today > expires:
        session.setup["certificate"]["expired"] = True
        sequence.show("Certificate expired", expires, "#=go on B=back")
        if (yield from key_among(sequence, "#B")) == "B":
            return "cancelled"
    yield from sequence.request("room")
    session.seq = yield from sequence.request(session.kind, session.setup)
    sequence.session = session
    return "opened"


def ready(sequence: "Sequence") -> "Step":
    session = sequence.session
    while True:
        wet = sequence.valid_drain
        status = session.status() if wet or session.verdict else "Next: wet-down"
        menu = "1Fill 2Drn 3Adj 4End"
        sequence.show(session.result_line, status, menu, wet.dries_at if wet else None)
        key = None
        while key not in ("1", "2", "3", "4"):
            yield
            if wet:
                draining.check_standing(sequence)
            key = sequence.signals.key
        if key == "1" and session.verdict:
            sequence.tell("Done: adjust or end")
        elif key == "3":
            sequence.show("Mark an adjustment?", "Later runs: as left", "#=yes B=no")
            if (yield from key_among(sequence, "#B")) == "#":
                session.adjust()
        else:
            return {"1": "run", "2": "empty", "4": "end"}[key]


def full(sequence: "Sequence") -> "Step":
    session = sequence.session
    if sequence.run is None:
        sequence.show(session.result_line, session.status(), "2=drain 3=leak test")
    elif sequence.run["status"] == "wet-down":
        sequence.show("Wet-down: tank full", "", "2=drain 3=leak test")
    else:
        # A leak test here would let the readings go stale.
        sequence.show("Deliver to the meter", session.status(), "2=drain")
        yield from key_among(sequence, "2")
        return "drain"
    return "drain" if (yield from key_among(sequence, "23")) == "2" else "leak test"


def valve_test(sequence: "Sequence") -> "Step":
    from prover.control.valve_test import time_valves

    yield from time_valves(sequence)
    return "done"


def fault(sequence: "Sequence") -> "Step":
    """Latched until # is pressed on the keypad."""
    what, remedy = FAULTS[sequence.fault or ""]
    split = len(remedy) if len(remedy) <= 20 else remedy.rfind(" ", 0, 21)
    sequence.show(what, remedy[:split], remedy[split + 1 :])
    sequence.buzzer = True
    while sequence.requests or sequence.signals.energised or sequence.signals.key != "#":
        yield
    sequence.orders.append(("reset",))
    sequence.fault = sequence.signals.trip = sequence.valve_times = None
    for valve in (sequence.fill_valve, sequence.drain_valve, sequence.trim_valve):
        valve.position = "closed"
    return "proving" if sequence.session else "no proving"
