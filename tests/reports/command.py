"""Fixtures that run `nrr-phi` as its entry point does, in an empty folder."""

import sys
from dataclasses import dataclass

import pytest

from nrr_phi_chain import cli

PROGRAM = [sys.executable, "-c", "from nrr_phi_chain.cli import main; main()"]


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def words(self):
        """Both streams, with the terminal's wrapping and padding undone."""
        return " ".join(f"{self.out} {self.err}".split())


@pytest.fixture
def nrr_phi(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["nrr-phi", *map(str, arguments)])
        try:
            status = cli.main()
        except SystemExit as stop:
            status = stop.code
        return Outcome(status or 0, *capsys.readouterr())

    return run
