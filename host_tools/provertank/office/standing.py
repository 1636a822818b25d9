"""Goes back through a meter's provings, to find which one counts and what is still owed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from provertank.archive.notes import folded
from provertank.archive.proving import months_after
from provertank.assess.summaries import ProvingSummary
from provertank.office.entry import Entry
from provertank.office.identity import Identity, named_at

RENEWING = ("passed", "unjudged")  # the effects of a proving that start a new interval


class Debt(NamedTuple):
    """A proving after which the meter must be proved again on the same product."""

    entry: Entry
    has_failed: bool  # or else it was adjusted, and not proved since

    @property
    def text(self) -> str:
        what = "failed" if self.has_failed else "adjusted and not proved again"
        product = f" on {self.entry.product}" if self.entry.product else ""
        return f"{what}{product} in {self.entry.reference}"


@dataclass
class Standing:
    renewal: Entry | None = None  # the newest proving that starts an interval
    debts: list[Debt] = field(default_factory=list)  # newest first, one for each product
    passed_over: Entry | None = None  # the newest proving, if it decides nothing


def standing(
    meter: Identity, provings: Sequence[Entry], summary: Callable[[Entry], ProvingSummary]
) -> Standing:
    """Return how a meter stands after these provings of it, which are oldest first.

    A failure stands until the meter passes on that product, or until the firm's list states a
    later proving of it. A proving with no limit answers for an adjustment, but not for a failure.
    A pass that may have been of another meter with the same names answers for neither.
    """
    listed_day = meter.stated()[0].get("last_proved", "")
    proved_elsewhere = _proved_elsewhere(meter) if listed_day else None
    found = Standing()
    settled: set[str] = set()
    measured: set[str] = set()
    debts: dict[str, Debt] = {}
    for entry in reversed(provings):
        product, is_outdated = folded(entry.product), entry.day < listed_day
        if product in settled or (is_outdated and product == proved_elsewhere):
            continue
        effect = summary(entry).get("due_effect", "unchanged")
        if effect in RENEWING:
            if not found.renewal and not is_outdated:
                found.renewal = entry
            if entry.reference in meter.perhaps_anothers and not entry.serial:
                continue
            measured.add(product)
        elif effect == "failed" or (effect == "adjusted" and product not in {*measured, *debts}):
            debts[product] = Debt(entry, has_failed=effect == "failed")
        elif entry is provings[-1]:
            found.passed_over = entry
        if effect in ("passed", "failed"):
            settled.add(product)
    found.debts = list(debts.values())
    return found


def _proved_elsewhere(meter: Identity) -> str | None:
    """Return the product of the proving that the firm's list states, if that can be told.

    A list that gives the day of a proving in the archive only repeats it, pass or not.
    """
    stated = meter.stated()[0]
    if any(entry.day == stated.get("last_proved") for entry in meter.provings):
        return None
    products = {folded(entry.product) for entry in meter.provings}
    return folded(stated.get("product", "")) or (products.pop() if len(products) == 1 else None)


def entered_due(meter: Identity, renewal: Entry) -> str | None:
    """Return the due date that a day or an interval gives, if it was entered after a proving.

    It is then the newest fact, and overrules even the day that the proving's worksheet states.
    """
    stated, sources = meter.stated()
    if meter.is_newer_than("due", renewal) and meter.particulars().get("due", "") > renewal.day:
        return stated["due"]
    source = sources.get("interval") if renewal.next_due else None
    if source and source.when > named_at(renewal):
        return months_after(renewal.day, stated["interval"])
    return None
