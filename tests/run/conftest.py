from pathlib import Path

import pytest


class Sas:
    """Runs programs as study.sas in an empty working directory."""

    def __init__(self, permtest):
        self._permtest = permtest

    def __call__(self, program, options="--format json"):
        Path("study.sas").write_text(program, encoding="utf-8")
        return self._permtest(f"run study.sas {options}")

    def printed(self, program, options="", status=0):
        """The columns of what PROC PRINT shows at the end of the program."""
        done = self(f"{program}\nproc print noobs; run;", f"--format json {options}")
        assert done.status == status, done.stderr
        tables = done.json["tables"]
        rows = tables[-1]["rows"] if tables else []
        return {name: [row[name] for row in rows] for name in (rows[0] if rows else [])}

    def results(self, program, options="", status=0):
        done = self(program, f"--format json {options}")
        assert done.status == status, done.stderr
        return done.json["results"]

    def refusal(self, program, options=""):
        """The log of a program that must skip a step and compute nothing."""
        done = self(program, f"--format json {options}")
        assert (done.status, done.json["results"]) == (3, []), done.stderr
        return " ".join(done.stderr.split())


@pytest.fixture
def sas(permtest, tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    return Sas(permtest)
