"""The controller under test, and the person beside it."""

import time
from collections.abc import Callable
from functools import cached_property
from typing import Any

from provertank.errors import UserError
from provertank.link import Client

Ask = Callable[[str], str]
Check = dict[str, Any]

_POLL_S = 0.1


def check(name: str, passed: bool | None, found: str, **more: Any) -> Check:
    """`passed` is None for a check that was skipped."""
    outcome = {True: "passed", False: "failed", None: "skipped"}[passed]
    measured = {key: str(value) for key, value in more.items() if isinstance(value, int)}
    return {"name": name, "outcome": outcome, "found": found} | more | measured


class Bench:
    def __init__(self, client: Client, ask: Ask) -> None:
        self._client = client
        self.ask = ask
        identity = client.call("identify")
        self.identity = {key: identity[key] for key in ("firmware", "parameters", "board")}

    @cached_property
    def tank(self) -> dict[str, Any]:
        tree: dict[str, Any] | None = self._client.call("get_settings", what="tank")["settings"]
        if tree is None:
            raise UserError("the controller has no tank parameters; run `prover tank push` first.")
        return tree

    def request(self, what: str, **arguments: Any) -> dict[str, Any]:
        return self._client.call("selftest", what=what, **arguments)

    def status(self) -> dict[str, Any]:
        return self._client.call("status")

    def agrees(self, instruction: str) -> bool:
        return self.ask(f"{instruction}, then press Enter (s skips):").lower() != "s"

    def wait_for(self, condition: Callable[[], object], seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while not condition():
            if time.monotonic() > deadline:
                return False
            time.sleep(_POLL_S)
        return True
