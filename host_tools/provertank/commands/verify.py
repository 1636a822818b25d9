"""`prover verify`"""

import typer

from provertank.commands.options import ArchiveOption, JsonOption


def command(folder: ArchiveOption = None, as_json: JsonOption = False) -> None:
    """Check the archive's hash chains and compute every result again."""
    from provertank import terminal
    from provertank.archive import ArchiveDamaged, heads, open_archive, verify
    from provertank.errors import UserError
    from provertank.reading.values import printable

    try:
        with open_archive(folder) as archive:
            findings, count = verify(archive), archive.count()
    except ArchiveDamaged as error:
        terminal.say(f"prover: {error}")
        raise typer.Exit(1) from None
    if not count and not findings:
        raise UserError(f"the archive in {archive.folder} is empty; run `prover pull` first.")
    if not (archive.folder / heads.FILE_NAME).exists():
        terminal.say(f"{heads.FILE_NAME} is missing, so the chains' ends are less well checked.")
    if as_json:
        terminal.print_json({"records": count, "findings": [item._asdict() for item in findings]})
    else:
        verdict = f"{count} records verified: every link holds and every result is reproduced."
        if findings:
            verdict = f"Verification FAILED. Records: {count}. Findings: {len(findings)}."
        for line in [*findings, verdict]:
            print(printable(str(line)))
    if findings:
        raise typer.Exit(1)
