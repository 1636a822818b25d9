"""Results go to standard output; progress and messages go to standard error."""

import json
from typing import Any

from rich.console import Console

# Markup and emoji codes are off so that users' text stays text.
results = Console(markup=False, emoji=False, highlight=False)
messages = Console(markup=False, emoji=False, highlight=False, stderr=True)


def say(message: str) -> None:
    """Print one unwrapped line on standard error."""
    messages.print(message, soft_wrap=True)


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(result, indent=2))
