import stat

import pytest

from cali.io.atomic import atomic_file, write_atomically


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
