"""The `prover` command."""

import importlib
import importlib.util
import io
import sys

import typer

from prover.errors import InputError
from provertank.errors import UserError

_COMMANDS = (
    "demo", "sim", "console", "status", "pull", "list", "verify", "merge", "report", "history",
    "export", "calc", "correct", "tank", "job", "deploy", "selftest",
)  # fmt: skip

app = typer.Typer(
    help="Pull, check and report the runs of a prover-tank controller.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.callback()(lambda: None)

for _name in _COMMANDS:
    if importlib.util.find_spec(f"provertank.commands.{_name}"):
        _command = importlib.import_module(f"provertank.commands.{_name}").command
        if isinstance(_command, typer.Typer):
            app.add_typer(_command, name=_name)
        else:
            app.command(_name)(_command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # Redirected output is in a legacy code page on Windows, which lacks many names' letters.
        if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        app()
    except (UserError, InputError) as error:
        print(f"prover: {error}", file=sys.stderr)
        sys.exit(2)
