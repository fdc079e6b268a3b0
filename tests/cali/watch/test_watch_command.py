"""The command: its state, its refusals, and its ends."""

import json
import os
import signal
import subprocess
import sys
from itertools import count
from pathlib import Path

import pandas as pd
import pytest

import cali
from cali.cli import watching
from cali.watch import lines as reading
from cali.watch import state


class Crash(BaseException):
    pass


def without_repeats(events):
    return [it for k, it in enumerate(events) if it not in events[max(k - 1, 0) : k]]


def test_a_crash_at_any_step_loses_no_event_and_repeats_at_most_the_last(
    new_watch, lines, expected, monkeypatch
):
    write = state.write_atomically
    for fatal in count():
        watch, steps = new_watch(), count()

        def step(act, *arguments, steps=steps, fatal=fatal):
            if next(steps) == fatal:
                raise Crash
            act(*arguments)

        monkeypatch.setattr(state, "write_atomically", lambda *it, step=step: step(write, *it))
        watch.append("".join(lines))
        try:
            watch.once(send=lambda it, step=step, watch=watch: step(watch.events.append, it))
            break
        except Crash:
            watch.once()
        assert without_repeats(watch.events) == expected and len(watch.events) <= len(expected) + 1
    assert fatal > 2 * len(expected)


def test_the_state_does_not_grow_with_the_rows(watch, example, monkeypatch):
    monkeypatch.setattr(reading, "READ_BYTES", 50_000)
    monkeypatch.setattr("cali.watch.sources.READ_BYTES", 50_000)
    sizes = []
    for day in (0, 2, 4):
        times = pd.to_datetime(example.frame["time"]) + pd.Timedelta(days=day)
        watch.append(example.frame.assign(time=times).to_csv(index=False))
        watch.once()
        sizes.append(watch.state.stat().st_size)
    assert len(watch.events) >= 24 and max(sizes) < 1.05 * min(sizes)


def test_standard_input_needs_no_last_line_end(command, lines, expected):
    done = command("-", input="".join(lines[:162]).rstrip())
    assert (done.exit_code, done.events, done.stderr) == (0, expected[:3], "")


def test_a_terminal_gets_sentences_without_control_characters(expected, capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    watching._print(expected[0] | {"sentence": "a\x1b[2J"})
    shown = f"opened {expected[0]['id']}  since 2025-03-03 23:30:00  a\\x1b[2J\n"
    assert capsys.readouterr().out == shown


@pytest.fixture
def kept(watch, lines):
    watch.append("".join(lines[:100]))
    watch.once()
    watch.append("".join(lines[100:]))
    return watch


def test_a_model_that_has_learned_verdicts_carries_on(command, kept, model, example, expected):
    verdict = {"column": "pressure", "start": "2025-03-03 19:10", "end": "2025-03-03 20:39"}
    path = kept.log.with_name("learned.cali")
    model.save(path)
    learned = cali.load(path).learn(example.frame, pd.DataFrame([verdict | {"verdict": "fine"}]))
    learned.save(path)
    done = command(kept.log, "--once", "--state", kept.state, model=path)
    assert (done.exit_code, done.events[0]["id"]) == (0, expected[0]["id"])


def test_another_model_and_a_model_of_a_table_are_refused(command, kept, example):
    rows, path = example.frame[:200], kept.log.with_name("other.cali")
    for other, cause in (
        (cali.CALITime(time="time", n_jobs=1).fit(rows), "another model"),
        (cali.CALIPlus([("pressure", "output")]).fit(rows[["pressure", "output"]]), "of a table"),
    ):
        other.save(path)
        done = command(kept.log, "--once", "--state", kept.state, model=path)
        assert done.exit_code == 2 and cause in done.stderr


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda it: it[:-99], "damaged"),
        (lambda it: it.replace('"offset": ', '"offset": 1'), "damaged"),
        (lambda it: it.replace('"format": 1', '"format": 9'), "format 9"),
        (lambda it: '{"my": "notes"}', "no state"),
    ],
)
def test_a_file_that_is_no_sound_state_is_left_alone(command, kept, damage, cause):
    kept.state.write_text(text := damage(kept.state.read_text()))
    done = command(kept.log, "--once", "--state", kept.state)
    assert (done.exit_code, kept.state.read_text()) == (2, text) and cause in done.stderr


def test_the_state_is_never_an_input(command, kept, model_file):
    absent = kept.log.with_name("absent.csv")
    for log, path in ((kept.log, kept.log), (kept.log, model_file), (absent, absent)):
        done = command(log, "--once", "--state", path)
        assert done.exit_code == 2 and "Change --state" in done.stderr


def test_a_second_watch_on_a_state_is_refused(command, kept):
    with state.StateFile(kept.state).locked():
        done = command(kept.log, "--once", "--state", kept.state)
    assert done.exit_code == 2 and "Another" in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="sends Linux's signals")
def test_a_live_watch_ends_cleanly_and_goes_on_after_a_kill(watch, model_file, lines, expected):
    words = [sys.executable, "-m", "cali", "watch", watch.log, "--model", model_file]
    environment = os.environ | {"PYTHONPATH": str(Path(cali.__file__).parents[1])}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "env": environment}
    events = []
    for k, (part, end, code) in enumerate(
        [
            (lines[:100], lambda it: it.send_signal(signal.SIGTERM), 143),
            (lines[100:150], lambda it: it.kill(), -signal.SIGKILL),
            (lines[150:], lambda it: it.stdout.close(), 141),
        ]
    ):
        with subprocess.Popen([*words, "--state", watch.state], **pipes) as process:
            try:
                watch.append("".join(part))
                while len(without_repeats(events)) < (1, 2, 4)[k]:
                    events.append(json.loads(process.stdout.readline()))
                end(process)
                assert (process.wait(60), b"Traceback" in process.stderr.read()) == (code, False)
            finally:
                process.kill()
    assert without_repeats(events) == expected and len(events) <= len(expected) + 1
