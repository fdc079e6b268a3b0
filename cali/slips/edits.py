"""How two words differ, which decides whether one may be a misspelling of the other."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from string import ascii_lowercase
from typing import Any

import numpy as np

FORM, SLIP, LOOSE, CODE = range(4)
NEAR_SPELLING, FAINTLY_NEAR = 0.75, 0.5  # of the letters stay as they are
SHORTEST_WORD = 4
LETTERS_PER_SLIP = 10
WORD_PAIRS_AT_ONCE = 4_000_000
_MEANINGFUL = frozenset("+-<>=%*#")


def folded(word: str) -> str:
    return "".join(unicodedata.normalize("NFKC", word).casefold().split())


def similarity(word: object, other: object) -> float:
    from rapidfuzz.distance import OSA

    return float(OSA.normalized_similarity(folded(str(word)), folded(str(other))))


def near_pairs(words: Sequence[str], others: Sequence[str]) -> Iterator[tuple[int, int]]:
    """The positions of the words that are near each other, or equal."""
    from rapidfuzz.distance import OSA
    from rapidfuzz.process import cdist

    choices, size = [*map(folded, others)], WORD_PAIRS_AT_ONCE // (len(others) + 1) + 1
    for start in range(0, len(words) if others else 0, size):
        queries = [*map(folded, words[start : start + size])]
        scores = cdist(
            queries, choices, scorer=OSA.normalized_similarity, score_cutoff=NEAR_SPELLING - 1e-6
        )
        yield from ((start + i, k) for i, k in np.argwhere(scores).tolist())


def difference(word: str, usual: str) -> int:
    """FORM for case and spaces; CODE where a change makes another size or model number; and
    else SLIP for few edits and LOOSE for more."""
    from rapidfuzz.distance import OSA, Levenshtein

    if min(len(word.strip()), len(usual.strip())) > 0 and word.split() == usual.split():
        return FORM
    if len(usual) < SHORTEST_WORD:
        # Among short codes, such as mA and MA, the case may be the whole difference.
        return FORM if folded(word) == folded(usual) and len(usual) > 2 else CODE
    if folded(word) == folded(usual) and re.findall(r"\d+", word) == re.findall(r"\d+", usual):
        return FORM
    if any(_makes_code(it, word, usual) for it in Levenshtein.editops(usual, word).as_list()):
        return CODE
    few = max(len(usual) // LETTERS_PER_SLIP, 1)
    return SLIP if OSA.distance(word.casefold(), usual.casefold()) <= few else LOOSE


def _makes_code(edit: Sequence[Any], word: str, usual: str) -> bool:
    action, at, to = edit
    old, new = "" if action == "insert" else usual[at], "" if action == "delete" else word[to]
    if not old.isalpha() and not new.isalpha() and _MEANINGFUL & {old, new}:
        return True
    if new.isdigit() or old.isdigit():
        return not (old.isalpha() or new.isalpha())
    for token in re.finditer(r"[^\W_]+", usual):
        if token.start() <= at < token.end() + (action == "insert"):
            if any(map(str.isdigit, token[0])):
                return not old or not new or old.isupper() == new.isupper() == old.isalpha()
            is_short = len(token[0]) <= (3 if token[0].isupper() else 1)
            return is_short and (not new or new.isupper() == token[0][-1].isupper())
    return False


def ease(word: str, usual: str) -> float:
    """A word can lose or double a letter in few ways, and gain another in many."""
    doubled = re.sub(r"(.)\1+", r"\1", word) == re.sub(r"(.)\1+", r"\1", usual)
    return 1.0 if len(word) < len(usual) or doubled else 1 / len(ascii_lowercase)
