"""What every command shares: one-line refusals, closed pipes, full disks and Ctrl-C."""

import os
import re
import signal
import subprocess
import sys

import pytest

from tests.records.bench import Cable, Unit, archived
from tests.records.test_ports import device

PROVER = [sys.executable, "-m", "provertank"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    Unit(3).pull(folder)
    return folder


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("pul", "Did you mean 'pull'? See `prover --help`"),
        ("pull --nope", "no such option: --nope; see `prover pull --help`"),
        ("sim --runs -1", "invalid value for '--runs'"),
        ("export", "missing option '--format'"),
        ("deploy --board uno", "no board named 'uno'"),
        ("verify --archive plain", "plain is a file"),
        ("list --archive \x1b[2J\n", "no archive in ?[2J "),
    ],
)
def test_a_refusal_is_one_line_on_standard_error(prover, tmp_path, arguments, words):
    (tmp_path / "plain").touch()
    done = prover(*arguments.split(" "), cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert re.fullmatch(r"prover: [a-z].*\.\n", done.stderr)
    assert words in done.stderr


def write_to(output, arguments, folder):
    command = [*PROVER, *arguments.split(), "--archive", folder]
    return subprocess.run(command, stdout=output, stderr=subprocess.PIPE, text=True, timeout=120)


@pytest.mark.parametrize("arguments", ["export --format jsonl", "verify", "list --json"])
def test_a_closed_pipe_ends_quietly_and_is_no_failed_verdict(folder, arguments):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        done = write_to(pipe, arguments, folder)
    assert (done.returncode, done.stderr) == (141, "")


@pytest.mark.skipif(sys.platform != "linux", reason="it needs /dev/full")
@pytest.mark.parametrize("arguments", ["export --format jsonl", "verify"])
def test_a_full_disk_is_one_sentence(folder, arguments):
    with open("/dev/full", "wb") as full:
        done = write_to(full, arguments, folder)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "No space left" in done.stderr


def test_ctrl_c_in_mid_pull_loses_nothing(prover, tmp_path):
    unit = Unit(20)
    cable, victims = Cable(unit), []

    def respond(heard):
        if b"#>D" in heard and victims:
            victims.pop().send_signal(signal.SIGINT)
        cable.send(heard)
        return cable.receive(0)

    with device(respond) as port:
        arguments = ["pull", "--port", port, "--archive", tmp_path]
        with subprocess.Popen(
            [*PROVER, *arguments],
            stderr=subprocess.PIPE,
            text=True,
            # A shell starts a background job with Ctrl-C ignored.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as first:
            victims.append(first)
            said = first.communicate(timeout=120)[1]
        assert (first.returncode, unit.journal.acknowledged) == (130, 0)
        assert "Nothing is lost" in said and "Traceback" not in said
        assert prover(*arguments).returncode == 0
        assert prover(*arguments).stderr == ""
    assert archived(tmp_path) == unit.stored()
