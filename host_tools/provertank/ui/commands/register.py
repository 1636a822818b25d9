"""`prover register`, which shows and loads the firm's meters."""

from pathlib import Path
from typing import Annotated

import typer

from provertank.ui.commands import meter_changes, meter_loading
from provertank.ui.commands.options import (
    ArchiveOption,
    CustomerOption,
    JsonOption,
    SimulatedOption,
    SiteOption,
)

command = typer.Typer(help="Show and keep the firm's list of meters.", no_args_is_help=True)


@command.command()
def show(
    customer: CustomerOption = "",
    site: SiteOption = "",
    simulated: SimulatedOption = False,
    folder: ArchiveOption = None,
    as_json: JsonOption = False,
) -> None:
    """List the customers' meters, with their intervals and when they are due."""
    from provertank import office
    from provertank.office import meter_list
    from provertank.office.meter_list import Choice
    from provertank.output import columns, terminal

    with office.open_catalogue(folder) as catalogue:
        meters = meter_list.matching(catalogue, Choice("", customer, site), simulated)
        found = [
            (meter, office.meter_due(catalogue, meter))
            for meter in catalogue.tracked("Judging meters", meters)
        ]
    if as_json:
        listed = [{**due, **meter_list.particulars(meter)} for meter, due in found]
        terminal.print_json({"meters": listed})
    elif found:
        rows: list[columns.Row] = [
            {
                "Customer": meter.customer,
                "Site": meter.site or None,
                "Meter": meter.id,
                "Serial": meter.serial or None,
                "Product": meter.product or None,
                "Months": meter.interval,
                "Last": due["last"],
                "Due": None if meter.retired else due["due"],
                "Status": "retired" if meter.retired else due["status"],
                "Note": due["note"] or None,
            }
            for meter, due in found
        ]
        columns.print_rows(rows, free_text=("Customer", "Site", "Meter", "Product", "Note"))
    else:
        terminal.say("No meters to show; `prover pull` or `prover register load` adds them.")


command.command()(meter_loading.load)


@command.command()
def history(
    meter: meter_changes.MeterArgument,
    customer: CustomerOption = "",
    site: SiteOption = "",
    serial: meter_changes.SerialOption = "",
    folder: ArchiveOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show all that has happened to one meter, under every name that it has had."""
    from provertank import office
    from provertank.office import life, meter_list
    from provertank.output import columns, terminal

    with office.open_catalogue(folder) as catalogue:
        (found,) = meter_list.chosen(catalogue, meter_list.Choice(meter, customer, site, serial))
        due, happenings = office.meter_due(catalogue, found), life.of_meter(catalogue, found)
    if as_json:
        terminal.print_json({**due, **meter_list.particulars(found), "history": happenings})
        return
    status = "retired" if found.retired else f"{due['status']}, due {due['due'] or 'now'}"
    terminal.print_line(f"Meter {found.names}: {status}.")
    rows: list[columns.Row] = [
        {
            "Day": each["day"],
            "Proving": each["reference"],
            "What": each["text"],
            "By": each["who"] or None,
            "Why": each["why"] or None,
        }
        for each in happenings
    ]
    columns.print_rows(rows, free_text=("What", "By", "Why"))


@command.command()
def job(
    out: Annotated[Path, typer.Argument(metavar="FILE", help="The job file to write.")],
    customer: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Give it once for each customer of a route, in order."),
    ] = None,
    site: SiteOption = "",
    due: Annotated[bool, typer.Option("--due", help="Only the meters that are due.")] = False,
    folder: ArchiveOption = None,
) -> None:
    """Write the job for a site or a day's route, starting where its meters were left."""
    from provertank import office
    from provertank.office import jobs
    from provertank.output import terminal

    with office.open_catalogue(folder) as catalogue:
        meters = jobs.on_route(catalogue, customer or [""], site, due)
        tree, to_check = office.job_for(catalogue, meters)
    for sentence in [*to_check, *jobs.write(tree, out)]:
        terminal.say(sentence)
    terminal.print_line(f"Wrote {out}. Meters: {len(meters)}. Send it with: prover job push {out}")


for _change in meter_changes.COMMANDS:
    command.command()(_change)
