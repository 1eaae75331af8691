"""The command as a process: its pipes, its terminal, its signals and its workers."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from effort import HUNT

CONSERVA = (sys.executable, "-m", "conserva")
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and a terminal")


def call(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    return subprocess.run([*CONSERVA, *arguments], timeout=600, **options)


def test_the_output_does_not_depend_on_the_number_of_jobs():
    papers = () if HUNT > 1 else ("lui", "gupta")
    alone, together = (call("prove", "--json", "--jobs", jobs, *papers) for jobs in "13")
    assert (alone.returncode, together.returncode, together.stderr) == (0, 0, b"")
    assert alone.stdout == together.stdout


@pytest.mark.parametrize("encoding", ["ascii", "latin-1", "cp437"])
def test_a_terminal_without_greek(encoding):
    done = call("show", "fact.palm", env={**os.environ, "PYTHONIOENCODING": encoding})
    assert (done.returncode, done.stderr) == (0, b"") and b"Palm inversion" in done.stdout


@linux
def test_a_closed_pipe_is_silent():
    reader, writer = os.pipe()
    os.close(reader)
    done = call("list", stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@linux
def test_a_full_disk_is_a_message():
    with open("/dev/full", "wb") as full:
        done = call("list", stdout=full)
    assert (done.returncode, done.stderr) == (2, b"No space left on device\n")


@linux
def test_progress_goes_to_a_terminal_alone():
    screen, terminal = os.openpty()
    done = call("prove", "ayesta.theorem1", "ayesta.kleinrock", stderr=terminal)
    os.close(terminal)
    assert b"Proving" in os.read(screen, 4096) and b"Proving" not in done.stdout
    os.close(screen)


def running_in_group(leader):
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, group = stat.read_text().rpartition(")")[2].split()[:3]
        except OSError:
            continue
        if int(group) == leader and state != "Z":
            found.append(int(stat.parent.name))
    return found


def wait_until(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.01)
    pytest.fail("it never happened")


@linux
@pytest.mark.parametrize("ending", ["Ctrl-C", "killed", "worker killed"])
def test_no_worker_is_left_behind(ending):
    with subprocess.Popen(
        [*CONSERVA, "prove", "--jobs", "2"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        wait_until(lambda: len(running_in_group(command.pid)) >= 3)
        if ending == "Ctrl-C":
            os.killpg(command.pid, signal.SIGINT)
            expected = (130, b"interrupted\n")
        elif ending == "killed":
            command.kill()
            expected = (-signal.SIGKILL, b"")
        else:
            os.kill(max(set(running_in_group(command.pid)) - {command.pid}), signal.SIGKILL)
            expected = (2, b"a worker process was killed; try --processes 1\n")
        _, complaint = command.communicate(timeout=600)
    assert (command.returncode, complaint) == expected
    wait_until(lambda: not running_in_group(command.pid))
