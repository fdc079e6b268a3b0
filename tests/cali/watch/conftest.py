import json
from contextlib import closing

import pytest
from typer.testing import CliRunner

import cali
from cali.cli.app import app
from cali.example import plant_log
from cali.io.tables.options import ReadOptions
from cali.watch.loop import Loop
from cali.watch.sources import GrowingFile
from cali.watch.state import StateFile
from cali.watch.watcher import Watcher


class Watch:
    """A log in a folder, and runs of `--once` on it that skip the loading of the model."""

    def __init__(self, folder, model):
        self.log, self.state, self.model = folder / "log.csv", folder / "state.json", model
        self.events, self.warnings = [], []

    def append(self, content):
        with self.log.open("ab") as file:
            file.write(content.encode() if isinstance(content, str) else content)

    def loop(self, keeps_state=True, send=None, zone=None, **options):
        warn, options = self.warnings.append, ReadOptions(**options)
        self.source = GrowingFile(self.log, options.encoding, warn)
        saved = StateFile(self.state) if keeps_state else None
        watcher = Watcher(self.model, options, warn, zone=zone)
        return Loop(self.source, watcher, saved, send or self.events.append, warn)

    def once(self, **settings):
        loop = self.loop(**settings)
        with closing(self.source):
            loop.resume()
            loop.catch_up(once=True)
        return self.events

    def whole(self, content, **settings):
        self.append(content)
        return self.once(keeps_state=False, **settings)

    def in_parts(self, content, cuts, **settings):
        content = content.encode() if isinstance(content, str) else content
        for start, stop in zip([0, *cuts], [*cuts, len(content)], strict=True):
            self.append(content[start:stop])
            self.once(**settings)
        return self.events


@pytest.fixture(scope="session")
def example():
    return plant_log(101)


@pytest.fixture(scope="session")
def model(example):
    return cali.CALITime(example.graph, time="time", n_jobs=1).fit(example.frame)


@pytest.fixture(scope="session")
def model_file(model, tmp_path_factory):
    model.save(path := tmp_path_factory.mktemp("model") / "model.cali")
    return path


@pytest.fixture(scope="session")
def frame(example):
    """Over a midnight, with an offset and a spike."""
    frame = example.frame[1340:1540].reset_index(drop=True)
    frame.loc[70:109, "temperature"] += 8
    frame.loc[160, "energy_use"] += 60
    return frame.round(2)


@pytest.fixture(scope="session")
def lines(frame):
    return frame.to_csv(index=False, lineterminator="\n").splitlines(keepends=True)


@pytest.fixture(scope="session")
def new_watch(model, tmp_path_factory):
    return lambda other=None: Watch(tmp_path_factory.mktemp("watch"), other or model)


@pytest.fixture
def watch(new_watch):
    return new_watch()


@pytest.fixture(scope="session")
def expected(new_watch, lines):
    events = new_watch().whole("".join(lines))
    assert [(it["event"], it["column"]) for it in events] == [
        (change, name) for name in ("temperature", "energy_use") for change in ("opened", "closed")
    ]
    return events


@pytest.fixture
def command(model_file):
    def run(log, *options, model=model_file, **settings):
        words = ["watch", log, "--model", model, *options]
        done = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False, **settings)
        done.events = [json.loads(line) for line in done.stdout.splitlines()]
        return done

    return run
