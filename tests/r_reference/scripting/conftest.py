"""Fixtures for the tests of ``check`` and ``run``."""

import json
from pathlib import Path

import pytest

from r_reference.__main__ import main


@pytest.fixture
def stored():
    return Path(__file__).with_name("stored") / "version_1.rds"


@pytest.fixture
def check(capfd):
    """Call with the words of ``check``: gives the exit status, the JSON and standard error."""

    def run(*words):
        status = main(["check", "--format", "json", *map(str, words)])
        printed = capfd.readouterr()
        return status, json.loads(printed.out), printed.err

    return run


@pytest.fixture
def script(tmp_path, monkeypatch):
    """Call with R code: gives its file, in a new working folder."""
    monkeypatch.chdir(tmp_path)

    def write(code, name="analysis.R"):
        Path(name).write_text(code)
        return name

    return write
