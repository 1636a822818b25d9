"""Where each journal starts and ends, kept in the database and again in a file beside it.

A chain cannot show that its own end was cut off. The second copy shows it even to someone who
has edited every table to match.
"""

import json
import sqlite3
from pathlib import Path
from typing import NamedTuple

from provertank.archive.database import ArchiveDamaged
from provertank.output import replacing

FILE_NAME = "heads.json"


class Head(NamedTuple):
    identity: str
    branch: int
    first_seq: int
    last_seq: int
    last_link: str


def in_database(database: sqlite3.Connection) -> list[Head]:
    rows = database.execute(
        "SELECT CAST(identity AS TEXT), branch, CAST(first_seq AS INTEGER),"
        " CAST(last_seq AS INTEGER), last_link FROM journals"
        " WHERE first_seq NOT NULL AND last_seq NOT NULL"
    )
    return [Head(*row) for row in rows]


def in_file(folder: Path) -> list[Head]:
    path = folder / FILE_NAME
    try:
        rows = json.loads(path.read_bytes())["journals"]
        return [Head(str(a), int(b), int(c), int(d), str(e)) for a, b, c, d, e in rows]
    except FileNotFoundError:
        return []
    except (OSError, ValueError, KeyError, TypeError, OverflowError, RecursionError):
        raise ArchiveDamaged(
            f"{path} is damaged; restore it from a backup, or delete it and pull again."
        ) from None


def save(database: sqlite3.Connection, folder: Path) -> None:
    """Copy committed heads to the file. A journal there only ever grows."""
    saved = in_file(folder)
    heads = {head[:2]: head for head in saved}
    for head in in_database(database):
        old = heads.get(head[:2], head)
        longer = head if head.last_seq > old.last_seq else old
        heads[head[:2]] = longer._replace(first_seq=min(head.first_seq, old.first_seq))
    if list(heads.values()) != saved:
        with replacing(folder / FILE_NAME) as file:
            file.write(json.dumps({"format": 1, "journals": list(heads.values())}).encode())
