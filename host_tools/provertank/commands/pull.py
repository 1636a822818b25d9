"""`prover pull`"""

import typer

from provertank.commands.options import ArchiveOption, JsonOption, PortOption


def command(
    port: PortOption = None, folder: ArchiveOption = None, as_json: JsonOption = False
) -> None:
    """Fetch the controller's new records into the archive. Safe during a run."""
    from rich.progress import BarColumn, DownloadColumn, Progress, TimeRemainingColumn

    from provertank import terminal
    from provertank.archive import open_archive
    from provertank.link import connect, pull

    columns = "{task.description}", BarColumn(), DownloadColumn(), TimeRemainingColumn()
    with (
        connect(port) as client,
        open_archive(folder, create=True) as archive,
        Progress(*columns, console=terminal.messages) as bar,
    ):
        task = bar.add_task("Pulling", total=None)
        pulled = pull(
            client, archive, lambda done, total: bar.update(task, completed=done, total=total)
        )
        if not bar.tasks[0].total:
            bar.remove_task(task)
    for note in pulled.notes:
        terminal.say(note)
    if as_json:
        terminal.print_json(vars(pulled))
    else:
        clock = " Its clock has been set." if pulled.clock_set else ""
        records = "1 new record" if pulled.new == 1 else f"{pulled.new} new records"
        summary = f"{records} from controller {pulled.controller} in {archive.folder}.{clock}"
        terminal.results.print(summary, soft_wrap=True)
    if pulled.history_changed:
        raise typer.Exit(1)
