import base64
import json
import logging
import os
import shutil
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import pytest
from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import OmegaConf

from experiments.commands import merge
from experiments.errors import ConfigError
from experiments.tracking import mlflow_store as tracking
from experiments.tracking.passwords import forget_passwords, masked_override, masked_uri, set_aside
from experiments.tracking.saved_config import config_yaml

SECRET = "hunter2"
TINY = "track=true", "seeds=1", "only=[lax]", "settings.values=[3]", "~figures"


class Mlflow(BaseHTTPRequestHandler):
    """Answers what a run asks of a server, if the password is right."""

    def answer(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        given = base64.b64decode(self.headers.get("Authorization", "").removeprefix("Basic "))
        status = 200 if given.decode() == f"ann:{SECRET}@x" else 401
        self.server.received[urlsplit(self.path).path.rpartition("/")[2]] = body
        self.server.everything += self.path.encode() + body
        run = {"run_id": os.urandom(16).hex(), "artifact_uri": "mlflow-artifacts:/1/artifacts"}
        experiment = {"experiment_id": "1", "lifecycle_stage": "active"}
        text = json.dumps({"experiment": experiment, "run": {"info": run}}).encode()
        text = text if status == 200 else b"wrong password: " + given
        self.send_response(status)
        self.send_header("Content-Length", str(len(text)))
        self.end_headers()
        self.wfile.write(text)

    do_GET = do_POST = do_PUT = answer

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Mlflow) as server:
        server.received, server.everything = {}, b""
        server.uri = f"http://ann:{SECRET}@x@127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()
    assert SECRET.encode() not in server.everything


@pytest.fixture
def leaks(out, capfd):
    """The names of what holds the password, among the output's files and what was printed."""

    def find():
        places = {path: path.read_bytes() if path.is_file() else b"" for path in out.rglob("*")}
        places["printed"] = "".join(capfd.readouterr()).encode()
        return [
            name
            for name, held in places.items()
            if SECRET.encode() in held + bytes(str(name), "utf-8")
        ]

    return find


def run_merge(monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", ["cali-merge", *map(str, arguments)])
    try:
        merge.main()
    except SystemExit as stop:
        return stop.code


@pytest.mark.parametrize(
    ("form", "secret"),
    [
        ("https://ann:{}@host:5000/mlflow", "a%40b"),
        ("https://ann@firm.example:{}@host", "a@b:c/d#e f"),
        ("postgresql+psycopg2://:{}@host/db?user=a@b", "a,b=c"),
        ("postgresql://host:5432/db?user=a@b&password={}&sslmode=require", "a!b"),
        ("mssql+pyodbc:///?odbc_connect={}", "UID%3Dann%3BPWD%3Dab"),
        ("ann:{}@host", "ab"),
    ],
)
def test_a_password_is_masked_and_comes_back_whole_from_an_override(form, secret):
    uri, masked = form.format(secret), form.format("***")
    assert masked_uri(uri) == masked_uri(masked) == masked
    config = OmegaConf.create({"tracking_uri": "${oc.select:unset,'" + uri + "'}"})
    assert OmegaConf.create(config_yaml(config)).tracking_uri == masked

    override = set_aside(f"tracking_uri='{uri}'")
    assert secret not in override
    config.tracking_uri = OverridesParser.create().parse_override(override).value()
    assert config.tracking_uri == uri
    forget_passwords()
    assert config.tracking_uri == masked


@pytest.mark.parametrize(
    "uri", ["http://host:5000", "sqlite:///C:/a@b/x.db", "databricks://a:b", "http://ann@host:1/"]
)
def test_other_uris_are_left_alone(uri):
    override = f"tracking_uri={uri}"
    assert set_aside(override) == masked_override(override) == override


def test_each_value_of_a_sweep_keeps_its_password_and_its_interpolations(monkeypatch):
    monkeypatch.setenv("WORD", "w")
    values = r"http://${oc.env:WORD}:a\,b@one,http://ann:${oc.env:WORD}@two,http://ann:c@three"
    sweep = OverridesParser.create().parse_override(set_aside(f"tracking_uri={values}"))
    uris = list(OmegaConf.create(list(sweep.sweep_iterator())))
    forget_passwords()
    assert uris == ["http://w:a,b@one", "http://ann:w@two", "http://ann:c@three"]


def test_a_sweep_is_tracked_with_a_password_that_it_leaves_nowhere(bench, server, leaks):
    assert bench(*TINY, f"tracking_uri={server.uri}", "--multirun") == 0
    assert b"ann:***@127.0.0.1" in server.received["config.yaml"]
    assert b"f1_mean" in server.received["log-batch"]
    assert leaks() == []


def test_a_cluster_keeps_no_password_and_the_merge_asks_for_it(
    bench, server, leaks, out, tmp_path, monkeypatch
):
    (tmp_path / "conf/site").mkdir(parents=True)
    (tmp_path / "conf/site/ours.yaml").write_text(
        f"# @package _global_\ntracking_uri: {server.uri}\n"
    )
    site = f"hydra.searchpath=['{tmp_path / 'conf'}']", "+site=ours"
    assert bench(*site, "--cfg=job") == 0
    assert bench(*TINY, *site, "hydra/launcher=local", "--multirun") == 0
    complaint = run_merge(monkeypatch, out)
    assert "MLFLOW_TRACKING_URI" in complaint and "--tracking-uri" in complaint
    assert SECRET not in complaint
    monkeypatch.setenv("MLFLOW_TRACKING_URI", server.uri)
    assert run_merge(monkeypatch, out) is None
    assert "config.yaml" in server.received
    assert list(out.rglob("*.pkl")) and leaks() == []

    # As an earlier release left it, with the password in names and files.
    monkeypatch.delenv("MLFLOW_TRACKING_URI")
    (record,) = out.glob("jobs/*.json")
    job, old = json.loads(record.read_text()), f"toy/tracking_uri=http___ann_{SECRET}@h-0123abcd"
    shutil.move(out / job["folder"], out / old)
    for file in (out / old / "config.yaml", out / old / "tracking.json"):
        file.write_text(file.read_text().replace("***", f"{SECRET}@x").replace(job["folder"], old))
    record.write_text(
        json.dumps(job | {"folder": old, "overrides": [f"tracking_uri={server.uri}"]})
    )
    server.received.clear()
    assert run_merge(monkeypatch, out) is None
    assert b"ann:***@" in server.received["config.yaml"]
    assert SECRET not in (out / "merged.csv").read_text()


def test_errors_do_not_quote_the_password(bench, server, leaks, out):
    assert bench(f"trackin_uri={server.uri}") == 1
    assert leaks() == []
    with pytest.raises(ConfigError, match="wrong password") as refusal:
        tracking.MlflowStore("toy", out, server.uri.replace("@x@", "@wrong@"))
    assert SECRET not in str(refusal.value)


def test_what_a_driver_says_is_masked(bench, out, capfd, monkeypatch):
    def connect(uri):
        logging.getLogger("mlflow").warning("Retrying %s", uri)
        raise RuntimeError(f"{uri} refuses '{SECRET}!'")

    monkeypatch.setattr(tracking, "MlflowClient", connect)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"postgresql://db.invalid/runs?password={SECRET}%21")
    assert bench(*TINY) == 1
    printed = capfd.readouterr().err
    assert "refuses '***'" in printed and SECRET not in printed
