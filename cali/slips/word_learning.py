"""From the columns of words to their vocabularies and dependencies."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from cali.arrays import Floats, Ints
from cali.inputs.dag import name_key
from cali.slips.dependencies import find_dependencies
from cali.slips.profiles import Profile, same_level_ratio
from cali.slips.spelling import SpellingFit, learn_vocabularies
from cali.slips.words import WordColumn, WordModel

FEWEST_OF_A_GROUP, MOST_OF_A_GROUP = 5, 0.75  # rows, and their share

Coded = tuple[Ints, list[Any], Floats]  # each row's level, the levels, and their counts


def learn_words(
    frame: pd.DataFrame,
    names: Sequence[Hashable],
    numeric: Sequence[Hashable],
    numbers: Floats,
    trusted: Collection[Hashable],
) -> WordModel:
    """`numbers` are the `numeric` columns, which help to tell levels apart."""
    coded = [_commonest_first(frame[name]) for name in names]
    spelled = [
        j
        for j, name in enumerate(names)
        if name not in trusted and all(isinstance(word, str) for word in coded[j][1])
    ]
    fits = {j: _spelling_fit(j, coded, numbers) for j in spelled}
    for j, fit in fits.items():
        fit.accept(_words_of_one_group(j, coded, fit.suspects()))
    columns = [WordColumn(name, tuple(it[1])) for name, it in zip(names, coded, strict=True)]
    for j, vocabulary in zip(spelled, learn_vocabularies(list(fits.values())), strict=True):
        columns[j] = WordColumn(names[j], vocabulary.words, vocabulary)
    codes = [column.read(frame[column.name])[0] for column in columns]
    real = [
        [column.levels.index(coded[j][1][i]) for i in fits[j].accepted] if j in fits else []
        for j, column in enumerate(columns)
    ]
    dependencies = find_dependencies(codes, [column.levels for column in columns], real)
    for j in {dependency.dependent for dependency in dependencies}:
        profile = Profile.best(codes[j], len(columns[j].levels), numbers)
        columns[j] = replace(columns[j], profile=profile)
    return WordModel(tuple(columns), tuple(dependencies), tuple(numeric))


def _words_of_one_group(j: int, coded: Sequence[Coded], suspects: Sequence[int]) -> set[int]:
    """Slips are scattered. Words that fill all the rows of one site or customer are its own."""
    own, real = coded[j][0], set()
    suspected = np.isin(own, suspects)
    for k, (codes, _, counts) in enumerate(coded if suspected.sum() >= FEWEST_OF_A_GROUP else ()):
        struck = np.bincount(codes[suspected & (codes >= 0)], minlength=len(counts))
        groups = np.flatnonzero(
            (struck >= FEWEST_OF_A_GROUP) & (struck >= MOST_OF_A_GROUP * counts)
        )
        if k != j:
            real |= set(own[suspected & np.isin(codes, groups)].tolist())
    return real


def _commonest_first(column: pd.Series) -> Coded:
    codes, distinct = pd.factorize(column)
    levels, counts = distinct.tolist(), np.bincount(codes[codes >= 0], minlength=len(distinct))
    order = sorted(range(len(levels)), key=lambda k: (-counts[k], name_key(levels[k])))
    return (
        np.r_[np.argsort(order), -1][codes],
        [levels[k] for k in order],
        counts[order].astype(float),
    )


def _spelling_fit(j: int, coded: Sequence[Coded], numbers: Floats) -> SpellingFit:
    codes, words, counts = coded[j]
    others = [its for k, (its, _, _) in enumerate(coded) if k != j]

    @cache
    def rows_by_level() -> list[Ints]:
        ends = np.cumsum([np.sum(codes < 0), *counts[:-1]]).astype(int)
        return np.split(np.argsort(codes, kind="stable"), ends)[1:]

    def fits(rare: int, usual: int) -> float:
        return same_level_ratio(rows_by_level()[rare], rows_by_level()[usual], numbers, others)

    return SpellingFit(words, counts, fits)
