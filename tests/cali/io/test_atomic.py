import os
import stat
from pathlib import Path
from unittest.mock import Mock

import pytest

from cali import InputError
from cali.io.atomic import atomic_file, atomic_files, write_atomically


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def test_a_new_file_has_the_usual_permissions_and_a_replaced_one_its_own(tmp_path):
    (usual := tmp_path / "usual").touch()
    path = tmp_path / "new" / "file"
    write_atomically(str(path), "é")
    assert (path.read_bytes(), mode(path)) == ("é".encode(), mode(usual))
    path.chmod(0o600)
    write_atomically(path, b"again")
    assert (path.read_bytes(), mode(path)) == (b"again", 0o600)


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    write_atomically(tmp_path / "file", "old")
    with pytest.raises(KeyboardInterrupt), atomic_file(tmp_path / "file") as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_writer_may_close_the_handle(tmp_path):
    with atomic_file(tmp_path / "file") as file, file:
        file.write(b"whole")
    assert (tmp_path / "file").read_text() == "whole"


@pytest.mark.parametrize("has_links", [True, False])
@pytest.mark.parametrize("failure", [PermissionError(13, "Permission denied"), KeyboardInterrupt()])
def test_a_set_of_files_is_replaced_together_or_not_at_all(
    tmp_path, monkeypatch, has_links, failure
):
    old = dict.fromkeys(["stale", "first", "locked"], "old")
    for name, text in old.items():
        (tmp_path / name).write_text(text)

    def write():
        paths = [tmp_path / name for name in ("first", "added", "locked")]
        with atomic_files(paths, remove=[tmp_path / "stale"]) as files:
            for file in files.values():
                file.write(b"new")

    def replace(source, target, usual=Path.replace):
        if "locked" in (source.name, target.name):
            raise failure
        return usual(source, target)

    def contents():
        return {path.name: path.read_text() for path in tmp_path.iterdir()}

    if not has_links:
        monkeypatch.setattr(os, "link", Mock(side_effect=OSError))
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", replace)
        with pytest.raises(InputError if isinstance(failure, OSError) else KeyboardInterrupt):
            write()
    assert contents() == old
    write()
    assert contents() == dict.fromkeys(["first", "added", "locked"], "new")
