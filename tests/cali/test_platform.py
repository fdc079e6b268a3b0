"""Windows, as far as it can be simulated."""

import errno
import os
from pathlib import Path
from types import SimpleNamespace

import pytest

from cali.cli import destinations
from cali.errors import InputError


def test_a_folder_that_refuses_is_asked_once(tmp_path, monkeypatch):
    attempts = []

    def refuse(path, *arguments, **options):
        attempts.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    with monkeypatch.context() as patch, pytest.raises(InputError, match="Access is denied"):
        patch.setattr(os, "open", refuse)
        destinations.check_destination(tmp_path / "new" / "findings.csv")
    assert [Path(path).parent for path in attempts] == [tmp_path]


def test_names_that_windows_forbids_are_refused_and_the_probe_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(destinations, "sys", SimpleNamespace(platform="win32"))
    destinations.check_destination(tmp_path / "12.30" / "findings.csv")
    with pytest.raises(InputError, match="no name may hold :"):
        destinations.check_destination(tmp_path / "12:30" / "findings.csv")
    assert not list(tmp_path.iterdir())
