"""Downloads are tested against a server on the loopback interface, never the real sources."""

import hashlib
import io
import zipfile
from dataclasses import replace

import pooch
import pytest

from cali import InputError
from data_gen.archive import Archive


def zipped() -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as file:
        file.writestr("Data Files/table.csv", "a,b\n1,2\n")
    return content.getvalue()


CONTENT = zipped()


@pytest.fixture
def archive(server):
    server.content = CONTENT
    url = f"http://127.0.0.1:{server.server_port}/study.zip"
    return Archive("study", url, hashlib.md5(CONTENT).hexdigest())


@pytest.fixture
def local_folder(archive, tmp_path, monkeypatch):
    monkeypatch.setenv("CALI_DATA_DIR", str(tmp_path))
    (tmp_path / "study").mkdir()
    return tmp_path / "study"


def test_downloads_once_and_finds_members_by_base_name(archive, server):
    for _ in range(2):
        assert archive.read(["table"])["table"].to_dict("list") == {"a": [1], "b": [2]}
    assert server.requests == ["/study.zip"]


def test_a_download_with_another_checksum_is_not_kept(archive, tmp_path):
    with pytest.raises(InputError, match="does not match"):
        replace(archive, md5="0" * 32).read(["table"])
    assert not list(tmp_path.rglob("*.zip"))


def test_offline_message_says_what_to_fetch_and_where_to_put_it(archive, tmp_path, monkeypatch):
    def offline(*_):
        raise ConnectionError("no network")

    monkeypatch.setattr(pooch, "retrieve", offline)
    with pytest.raises(InputError) as raised:
        archive.read(["table"])
    for part in (archive.url, archive.md5, str(tmp_path / "cache" / "study"), "CALI_DATA_DIR"):
        assert part in str(raised.value)


def test_a_missing_member_is_named(archive):
    with pytest.raises(InputError, match=r"other\.csv"):
        archive.read(["other"])


@pytest.mark.parametrize(
    ("name", "content"), [("study.zip", CONTENT), ("table.csv", b"a\n1\n")], ids=["zip", "csv"]
)
def test_data_dir_is_read_without_the_network(archive, server, local_folder, name, content):
    (local_folder / name).write_bytes(content)
    assert archive.read(["table"])["table"]["a"].tolist() == [1]
    assert not server.requests


@pytest.mark.parametrize(
    ("name", "message"),
    [("other", r"study\.zip is missing"), ("study.zip", "checksum"), ("table.csv", "not a CSV")],
)
def test_a_bad_data_dir_is_refused_offline(archive, server, local_folder, name, message):
    (local_folder / name).touch()
    with pytest.raises(InputError, match=message):
        archive.read(["table"])
    assert not server.requests
