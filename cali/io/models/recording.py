"""What CALI+ knows of slips, relations, words and dates, in the saved format.

A column is stored as its position among the model's names.
"""

from collections.abc import Hashable, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from cali.arrays import Ints
from cali.io.models.archive import Record
from cali.io.models.values import labels_from_json, to_json
from cali.slips.channels import HOWS, TAIL_FACTORS
from cali.slips.dates import N_KERNELS, DateColumn, DateModel, Distance
from cali.slips.dependencies import Dependency
from cali.slips.grid import ALL_DIGITS, MOST_ZEROS, Grid
from cali.slips.numbers import NumberSlips
from cali.slips.profiles import Profile
from cali.slips.recording import Recording
from cali.slips.relations import Relation
from cali.slips.spelling import LOOK_ALIKE, Vocabulary
from cali.slips.units import Unit
from cali.slips.words import WordColumn, WordModel

Names = Sequence[Hashable]


def write_recording(recording: Recording, names: Names) -> dict[str, Any]:
    words, dates = recording.words, recording.dates
    return {
        "numbers": recording.numbers and _write_numbers(recording.numbers),
        "words": {
            "columns": [_write_words(column, names) for column in words.columns],
            "dependencies": [asdict(dependency) for dependency in words.dependencies],
            "numeric": [names.index(name) for name in words.numeric],
        },
        "dates": {
            "columns": [asdict(it) | {"name": names.index(it.name)} for it in dates.columns],
            "distances": [asdict(distance) for distance in dates.distances],
        },
        "outside": [names.index(name) for name in recording.outside],
    }


def read_recording(record: Record, names: Names) -> Recording:
    return Recording(
        _read_numbers(record.record("numbers"), len(names)) if record.has("numbers") else None,
        _read_word_model(record.record("words"), names),
        _read_dates(record.record("dates"), names),
        tuple(names[j] for j in record.positions("outside", below=len(names))),
    )


def _position(record: Record, key: str, below: int) -> int:
    position = record.get(key, int)
    record.check(0 <= position < below, key, "is out of range")
    return position


def _whole(record: Record, key: str, *shape: int | None, low: int = 0, below: float) -> Ints:
    values = record.array(key, *shape)
    record.check(
        ((values % 1 == 0) & (values >= low) & (values < below)).all(), key, "is out of range"
    )
    return values.astype(np.int64)


def _write_numbers(numbers: NumberSlips) -> dict[str, Any]:
    grids = [asdict(grid) | {"zeros": np.array(grid.zeros)} for grid in numbers.grids]
    return asdict(numbers) | {"grids": grids}


def _read_numbers(record: Record, n_columns: int) -> NumberSlips:
    grids = tuple(map(_read_grid, record.records("grids", n_columns)))
    shares = record.array("shares", n_columns, len(HOWS))
    record.check(shares.min() >= 0 and shares.sum(axis=1).max() < 1, "shares", "are no shares")
    units = record.get("units", list)
    record.check(len(units) == n_columns, "units", "do not match the columns")
    record.fields["units"] = [unit for unit in units if unit is not None]
    given = (
        Unit(unit.positive("factor"), unit.number("offset"), unit.number("known", 0, 1))
        for unit in record.records("units")
    )
    relations = tuple(_read_relation(it, n_columns) for it in record.records("relations"))
    by_column = tuple(it and next(given) for it in units)
    tails = None
    if record.fields.get("tails") is not None:  # the earliest models of format 4 have none
        tails = record.array("tails", n_columns, len(TAIL_FACTORS))
        total = shares.sum(axis=1) + tails.sum(axis=1)
        record.check(tails.min() >= 0 and total.max() < 1, "tails", "are no shares")
    return NumberSlips(grids, relations, shares, by_column, record.number("n_anomalies", 0), tails)


def _read_grid(record: Record) -> Grid:
    grid = Grid(record.number("step", 0), _position(record, "digits", ALL_DIGITS + 1))
    if "zeros" not in record.fields:  # as in the earliest models of format 4
        return grid
    zeros = record.array("zeros", MOST_ZEROS)
    record.check(zeros.min() > 0 and zeros.max() < 1, "zeros", "are no chances")
    return replace(grid, zeros=tuple(zeros.tolist()))


def _read_relation(record: Record, n_columns: int) -> Relation:
    members, rounded = (record.positions(key, below=n_columns) for key in ("members", "rounded"))
    record.check(len(members) > 1 and set(rounded) <= set(members), "members", "are incomplete")
    weights = record.array("weights", len(members) - 1)
    record.check(weights.all(), "weights", "hold a zero")
    constant, is_product = record.number("constant"), record.get("is_product", bool)
    return Relation(members, weights, constant, is_product, rounded, record.number("slack", 0, 1))


def _write_words(column: WordColumn, names: Names) -> dict[str, Any]:
    vocabulary = column.vocabulary
    return {
        "name": names.index(column.name),
        "levels": to_json(list(column.levels)),
        "profile": column.profile and asdict(column.profile),
        "vocabulary": vocabulary
        and {
            "counts": vocabulary.counts,
            "rate": vocabulary.rate,
            "look_alikes": vocabulary.look_alikes,
            "misspelt": [
                {"word": word, "level": level, "probability": chance}
                for word, (level, chance) in vocabulary.misspelt.items()
            ],
        },
    }


def _read_word_model(record: Record, names: Names) -> WordModel:
    numeric = tuple(names[j] for j in record.positions("numeric", below=len(names)))
    columns = tuple(_read_words(it, names, len(numeric)) for it in record.records("columns"))
    dependencies = tuple(_read_dependency(it, columns) for it in record.records("dependencies"))
    return WordModel(columns, dependencies, numeric)


def _read_words(record: Record, names: Names, n_numeric: int) -> WordColumn:
    levels, vocabulary, profile = labels_from_json(record.get("levels", list)), None, None
    if record.has("vocabulary"):
        its, words = record.record("vocabulary"), tuple(map(str, levels))
        misspelt = {
            it.get("word", str): (
                _position(it, "level", len(words)),
                it.number("probability", 0, 1),
            )
            for it in its.records("misspelt")
        }
        look_alikes = its.array("look_alikes", len(LOOK_ALIKE))
        its.check(look_alikes.min() > 0, "look_alikes", "are not positive")
        counts, rate = its.array("counts", len(words)), its.number("rate", 0, 1)
        vocabulary = Vocabulary(words, counts, rate, look_alikes, misspelt)
    if record.has("profile"):
        its = record.record("profile")
        centres = its.array("centres", len(levels))
        profile = Profile(_position(its, "column", n_numeric), centres, its.positive("spread"))
    return WordColumn(
        names[_position(record, "name", len(names))], tuple(levels), vocabulary, profile
    )


def _read_dependency(record: Record, columns: Sequence[WordColumn]) -> Dependency:
    ends = [_position(record, key, len(columns)) for key in ("determinant", "dependent")]
    n_causes, n_effects = (len(columns[j].levels) for j in ends)
    settled = _whole(record, "settled", n_causes, low=-1, below=n_effects)
    support = _whole(record, "support", n_causes, below=2**53)
    record.check((support[settled >= 0] > 0).all(), "support", "is missing")
    exceptions = _whole(record, "exceptions", None, 2, below=2**31)
    return Dependency(
        ends[0], ends[1], settled, support, exceptions, record.number("exceptional", 0, 1)
    )


def _read_dates(record: Record, names: Names) -> DateModel:
    columns = tuple(
        DateColumn(
            names[_position(it, "name", len(names))],
            it.get("layout", str) if it.has("layout") else None,
            it.number("low"),
            it.number("high"),
        )
        for it in record.records("columns")
    )
    distances = tuple(
        Distance(
            _position(it, "earlier", len(columns)),
            _position(it, "later", len(columns)),
            it.number("centre"),
            it.positive("unit"),
            it.array("places", N_KERNELS),
            it.get("ordered", bool),
        )
        for it in record.records("distances")
    )
    return DateModel(columns, distances)
