"""`prover status`"""

import time
from collections.abc import Iterator
from typing import Any

from provertank.commands.options import JsonOption, PortOption

_BYTES_A_RUN = 600  # with its share of the opening record


def command(port: PortOption = None, as_json: JsonOption = False) -> None:
    """Show what the controller is doing, its seal and its log. Changes nothing."""
    from provertank import terminal
    from provertank.link import connect
    from provertank.reading.values import printable

    with connect(port) as client:
        status = {"port": client.port} | client.call("identify") | client.call("status")
        journal = client.call("journal", after=10**10)
        status["journal"] = {k: v for k, v in journal.items() if k not in ("segments", "more")}
        try:
            lines = [f"{label:<13}{value}" for label, value in _describe(status)]
        except (LookupError, TypeError, AttributeError):
            raise client.nonsense() from None
    if as_json:
        terminal.print_json(status)
    else:
        for line in lines:
            terminal.results.print(printable(line), soft_wrap=True)


def _describe(status: dict[str, Any]) -> Iterator[tuple[str, str]]:
    from prover.control.faults import FAULTS

    yield "Controller", f"{status['controller']} ({status['board']}) on {status['port']}"
    yield "Firmware", status["firmware"]
    tank = f"{status['tank']}, parameters {status['parameters']}"
    yield "Tank", tank if status["tank"] else "none: run `prover tank push`"
    yield "Seal", f"{'OPEN' if status['seal_open'] else 'closed'}, count {status['seal_count']}"
    yield "Cable keys", "allowed" if status["remote"] else "locked out, except stop"
    yield "Clock", _clock(status["time"])
    yield "Log", _log(status["journal"])
    left = f", {status['countdown_ms'] // 1000} s left" if status["countdown_ms"] else ""
    yield "Step", status["step"] + left
    if status["fault"]:
        yield "FAULT", ". ".join([status["fault"], *FAULTS.get(status["fault"], ())]) + "."
    yield "Outputs on", ", ".join(status["outputs"]) or "none"
    yield "Inputs on", ", ".join(status["inputs"]) or "none"
    for channel, temperature in sorted(status["temperatures"].items()):
        yield channel, temperature or "no reading"
    for index, line in enumerate(status["screen"]):
        yield "" if index else "Panel", f"|{line:<20}|"


def _clock(unix_time: int | None) -> str:
    from provertank.archive.listing import iso_time

    if unix_time is None:
        return "not trusted: `prover pull` sets it while the controller is idle"
    ahead = unix_time - round(time.time())
    side = "ahead of" if ahead > 0 else "behind"
    return f"{iso_time(unix_time)}, {abs(ahead)} s {side} this laptop"


def _log(journal: dict[str, Any]) -> str:
    waiting = journal["last_seq"] - journal["acknowledged"]
    return (
        f"{journal['last_seq']} records, {waiting} not yet pulled; "
        f"room for about {journal['room'] // _BYTES_A_RUN} runs more"
    )
