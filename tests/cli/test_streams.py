"""Closed and full streams, signals, and what Windows does differently."""

import os
import pty
import random
import shlex
import signal
import subprocess
import sys

import pytest

from permtest_cli.wording import for_shell
from tests.conftest import ROOT

COMMAND = (
    f"{shlex.quote(sys.executable)} -m permtest_cli signedrank sample_data/leucocytes.csv diff"
)


@pytest.mark.parametrize("redirection", ["2>&-", ">&-", "2>/dev/full", "<&- >&- 2>&-"])
def test_a_useless_stream_costs_neither_results_nor_status(tmp_path, redirection):
    line = f"{COMMAND} --out {tmp_path}/r.csv --fail-if 'XP2 < 1' {redirection}"
    done = subprocess.run(
        ["bash", "-c", line], cwd=ROOT, capture_output=True, text=True, check=False
    )
    assert (done.returncode, (tmp_path / "r.csv").read_text()[:11]) == (4, "_VAR_,TEST,")
    assert ("Signed-Rank" in done.stdout) == (" >&-" not in f" {redirection}")


def run_main(prelude, *arguments, **options):
    script = f"{prelude}\nfrom permtest_cli.cli import main\nif __name__ == '__main__': main()"
    return subprocess.run(
        [sys.executable, "-c", script, *map(str, arguments)],
        cwd=ROOT,
        timeout=60,
        check=False,
        **options,
    )


def test_sigterm_leaves_no_temporary_file(tmp_path):
    prelude = "import os, signal; os.fsync = lambda _: signal.raise_signal(signal.SIGTERM)"
    done = run_main(prelude, "describe", "sample_data/mice.csv", "--out", tmp_path / "r.csv")
    assert (done.returncode, list(tmp_path.iterdir())) == (-signal.SIGTERM, [])


def test_a_label_that_the_console_cannot_show(tmp_path):
    (tmp_path / "d.csv").write_text("g,y\n漢,1\nb,2\n", encoding="utf-8")
    ours, theirs = pty.openpty()
    environment = {**os.environ, "PYTHONIOENCODING": "cp437", "TERM": "xterm", "NO_COLOR": ""}
    done = run_main(
        "",
        "npar1way",
        tmp_path / "d.csv",
        "--class",
        "g",
        "--select",
        "WilcoxonScores",
        stdout=theirs,
        env=environment,
    )
    assert (done.returncode, b"\\u6f22" in os.read(ours, 9999)) == (0, True)
    os.close(ours)
    os.close(theirs)


def test_a_star_is_not_expanded(monkeypatch):
    from permtest_cli import cli

    given = {}
    monkeypatch.setattr(cli, "prepare_streams", lambda: None)
    monkeypatch.setattr(cli, "permtest", lambda **options: given.update(options))
    cli.main()
    assert given["windows_expand_args"] is False


def test_ctrl_c_while_spawned_workers_start(tmp_path):
    rng = random.Random(1)
    rows = ([i % 2, *(rng.randint(0, 30) for _ in range(1500))] for i in range(16))
    header = ["g", *(f"v{i}" for i in range(1500))]
    (tmp_path / "d.csv").write_text("\n".join(",".join(map(str, row)) for row in [header, *rows]))
    prelude = """
import os, signal, threading
from permtest_cli.study import batch, workers
batch._WORTH_PROCESSES = 0
workers.START_METHOD, share = "spawn", workers._share
def interrupted(*arguments):
    threading.Timer(0.15, os.killpg, (0, signal.SIGINT)).start()
    return share(*arguments)
workers._share = interrupted
"""
    arguments = (
        "npar1way",
        tmp_path / "d.csv",
        "--class",
        "g",
        "--jobs",
        2,
        "--wilcoxon",
        "--format",
        "csv",
    )
    done = run_main(prelude, *arguments, capture_output=True, text=True, start_new_session=True)
    assert (done.returncode, done.stdout.count("\n")) == (0, 1501)
    assert ("Abandoning" in done.stderr, "Traceback" in done.stderr) == (True, False)


@pytest.mark.parametrize(
    ("text", "quoted"),
    [("n/a", "n/a"), ("<0.5=0", '"<0.5=0"'), ("not done", '"not done"'), ("$x", "'$x'")],
)
def test_hints_are_quoted_for_any_shell(text, quoted):
    assert for_shell(text) == quoted
