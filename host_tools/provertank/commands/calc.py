"""`prover calc`"""

from pathlib import Path
from typing import Annotated

import typer

from provertank.commands.options import JsonOption


def command(
    worksheet: Annotated[
        Path | None, typer.Argument(metavar="WORKSHEET", help="A worksheet, in TOML.")
    ] = None,
    as_json: JsonOption = False,
    pdf: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the certificate as a PDF.")
    ] = None,
    template: Annotated[
        str | None,
        typer.Option(
            metavar="KIND",
            help="Print a worksheet to fill in: meter-proving, volume-transfer, water-draw, "
            "gravimetric, gravimetric-b, gravimetric-iso, reference-meter or neck-scale.",
        ),
    ] = None,
) -> None:
    """Compute a meter proving or a calibration from a worksheet."""
    from provertank import terminal, worksheets
    from provertank.errors import UserError

    if template and (worksheet or as_json or pdf):
        raise UserError("--template only prints a blank worksheet; give it by itself.")
    if template:
        typer.echo(worksheets.template(template), nl=False)
        return
    if not worksheet:
        raise UserError(
            "there is no worksheet to compute; name one, or start with --template KIND."
        )
    computed = worksheets.open_worksheet(worksheet)
    if as_json:
        terminal.print_json(computed.result)
    if computed.result["verdict"] == "fail":
        raise typer.Exit(1)
