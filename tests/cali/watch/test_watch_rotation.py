"""A rotated log loses no row, whether or not the watch is running."""

import gzip
import os
import shutil

import pytest


def rename(log, suffix=".1"):
    log.rename(log.with_name(log.name + suffix))


def copy_and_truncate(log):
    shutil.copy(log, log.with_name("log-2025-03-03.csv"))
    log.write_bytes(b"")


def compress(log):
    log.with_name("log.csv.1.gz").write_bytes(gzip.compress(log.read_bytes()))
    log.unlink()


@pytest.mark.parametrize("rotate", [rename, copy_and_truncate, compress])
@pytest.mark.parametrize("has_header", [True, False])
@pytest.mark.parametrize("is_running", [True, False])
def test_the_old_file_is_finished_first(watch, lines, expected, rotate, has_header, is_running):
    if is_running and os.name == "nt" and rotate is not copy_and_truncate:
        pytest.skip("Windows moves no file that is being read")
    loop = watch.loop()
    look = (lambda: loop.catch_up(once=False)) if is_running else watch.once
    source = watch.source
    watch.append("".join(lines[:60]))
    look()
    watch.append("".join(lines[60:90]))
    rotate(watch.log)
    watch.append("".join(lines[:has_header] + lines[90:]))
    look()
    source.close()
    assert watch.events == expected and not watch.warnings


def test_several_rotations_between_two_runs(watch, lines, expected):
    watch.append("".join(lines[:20]))
    watch.once()
    for suffix, part in ((".3", lines[20:75]), (".2", lines[75:95]), (".1", lines[95:115])):
        watch.append("".join(part))
        rename(watch.log, suffix)
        watch.append(lines[0])
    watch.append("".join(lines[115:]))
    assert watch.once() == expected and not watch.warnings


def test_the_writer_may_go_on_in_the_renamed_file(watch, lines, expected):
    watch.append("".join(lines[:60]))
    watch.once()
    rename(watch.log)
    watch.log.touch()
    watch.once()
    with watch.log.with_name("log.csv.1").open("a") as old:
        old.writelines(lines[60:90])
    watch.append("".join(lines[90:]))
    assert watch.once() == expected and not watch.warnings


def test_a_file_that_is_saved_anew_with_more_lines_is_not_read_twice(watch, lines, expected):
    watch.append("".join(lines[:80]))
    watch.once()
    rename(watch.log, ".bak")
    watch.append("".join(lines))
    assert watch.once() == expected and not watch.warnings


def test_it_says_when_the_old_file_is_gone_and_reads_no_other(watch, lines, expected):
    watch.log.with_name("archive.csv").write_text("".join(lines))
    watch.append("".join(lines[:80]))
    watch.once()
    watch.log.write_text("".join(lines[:1] + lines[80:]))
    assert watch.once() == expected
    assert ["after line 80" in it for it in watch.warnings] == [True]


def test_a_half_line_at_the_end_of_the_old_file_is_named(watch, lines, expected):
    watch.append("".join(lines[:80]) + lines[80][:-4])
    watch.once()
    rename(watch.log)
    watch.append("".join(lines[80:]))
    assert watch.once() == expected
    assert "log.csv.1, line 81: skipped" in watch.warnings[-1]


def test_the_file_may_come_later(watch, lines, expected):
    assert watch.once() == []
    assert watch.in_parts("".join(lines), [0, len(lines[0])]) == expected and not watch.warnings
