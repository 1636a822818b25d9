"""The laptop's copy of every controller's journal."""

from provertank.archive.database import ArchiveDamaged
from provertank.archive.intake import Intake
from provertank.archive.merging import merge
from provertank.archive.store import Archive, Proving, open_archive
from provertank.archive.verification import Finding, verify, verify_proving

__all__ = [
    "Archive",
    "ArchiveDamaged",
    "Finding",
    "Intake",
    "Proving",
    "merge",
    "open_archive",
    "verify",
    "verify_proving",
]
