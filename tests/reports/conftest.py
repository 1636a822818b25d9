import pytest

from provertank.archive import open_archive
from provertank.reports.letterhead import Letterhead
from provertank.reports.writing import write_document
from tests.reports.samples import pages


@pytest.fixture
def report(tmp_path):
    """The pages of the newest proving's report, from a logbook or an archive's folder."""

    def write(source, **head):
        folder = source.into(tmp_path) if hasattr(source, "into") else source
        with open_archive(folder) as archive:
            path = tmp_path / "report.pdf"
            write_document(archive, archive.proving(None), path, Letterhead(**head))
        return pages(path)

    return write
