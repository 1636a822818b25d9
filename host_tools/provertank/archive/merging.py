"""Joins the archives of two laptops."""

from provertank.archive.database import LINE
from provertank.archive.intake import Intake
from provertank.archive.store import Archive
from provertank.archive.verification import chain_findings
from provertank.errors import UserError


def merge(source: Archive, target: Archive) -> list[Intake]:
    """Add to `target` whatever only `source` has, and tell for each journal what that was."""
    for finding in chain_findings(source):
        if finding.cause in ("edited", "reordered", "removed", "added"):
            raise UserError(
                f"the archive in {source.folder} has been altered, so nothing was merged "
                f"({finding.text}); `prover verify --archive` on it shows the whole list."
            )
    intakes = []
    for journal in source.journals():
        intake = target.intake(journal.identity, journal.controller, journal.board)
        intake.pulled = journal.pulled
        intake.notes.clear()  # A second journal of a known controller is news only in a pull.
        query = f"SELECT {LINE} FROM records WHERE journal = ? ORDER BY seq"
        for (line,) in source.database.execute(query, (journal.id,)):
            intake.add_record(line)
        query = f"SELECT cause, first_seq, last_seq, {LINE} FROM incidents WHERE identity = ?"
        for incident in source.database.execute(query, (journal.identity,)):
            intake.add_incident(*incident)
        intake.commit()
        intakes.append(intake)
    return intakes
