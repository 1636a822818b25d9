from tests.records.samples import SETUP
from tests.reports.samples import Logbook, counted
from tests.reports.test_report import assert_says


def test_a_time_that_is_not_the_certificate_s_is_stated(report):
    """ISO 8222 5.4.1."""
    drain = SETUP["drain"] | {"final": "30 s", "certificate_final": "20 s"}
    assert_says(
        report(Logbook().add([counted()], drain=drain)),
        "The final drain must last 30 s",
        "That time is this product’s own; the certificate’s is 20 s.",
    )
