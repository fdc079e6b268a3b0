"""Short labels that keep a set of names apart."""

from __future__ import annotations

import re
import sys
from collections import Counter
from collections.abc import Hashable, Iterable

from cali.results.wording import label

_WORD = re.compile(r"[\W_]*[^\W_]+[\W_]*|[\W_]+")


def distinct_labels(names: Iterable[Hashable], most: int = 60) -> dict[Hashable, str]:
    """For each name a label of its own, of at most `most` characters, which must be 8 or more.

    A long name first loses the words that most others have too. A number is the last resort.
    """
    whole = {name: " ".join(label(name, sys.maxsize).split()) for name in names}
    uses = Counter(word for text in whole.values() for word in set(map(_bare, _WORD.findall(text))))
    short = {name: _without_common_words(text, uses, most) for name, text in whole.items()}
    alike: dict[str, list[Hashable]] = {}
    for name, text in short.items():
        alike.setdefault(text, []).append(name)
    for group in alike.values():
        letters = zip(*(whole[name] for name in group), strict=False)
        shared = next((k for k, same in enumerate(letters) if len(set(same)) > 1), sys.maxsize)
        for name in group:
            if len(group) > 1 and len(whole[name]) > most:
                start = min(max(shared - most // 4, 0), len(whole[name]) - most + 1)
                short[name] = _cut("…" * (start > 0) + whole[name][start:], most)
    return _numbered(short, most)


def wrapped(text: str, width: int) -> list[str]:
    """Broken after spaces and punctuation, and within a word only if it is wider than a line."""
    lines = [""]
    for word in _WORD.findall(text):
        for start in range(0, len(word), width):
            piece = word[start : start + width]
            if len((lines[-1] + piece).rstrip()) > width:
                lines.append("")
            lines[-1] += piece
    return [line.strip() for line in lines]


def _bare(word: str) -> str:
    return re.sub(r"[\W_]", "", word)


def _without_common_words(text: str, uses: Counter[str], most: int) -> str:
    if len(text) <= most:
        return text
    words = _WORD.findall(text)
    counts = [uses[_bare(word)] for word in words]
    rarest = min(counts)
    for k in sorted(range(len(words)), key=lambda k: -counts[k]):
        if len(text) <= most or counts[k] == rarest:
            break
        words[k] = "…"
        text = re.sub("…+", "…", "".join(words))
    return label(text, most)


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def _numbered(labels: dict[Hashable, str], most: int) -> dict[Hashable, str]:
    taken, counts = set(labels.values()), Counter[str]()
    for name, text in labels.items():
        counts[text] += 1
        if counts[text] > 1:
            while labels[name] in taken:
                suffix = f" ({counts[text]})"
                labels[name] = _cut(text, most - len(suffix)) + suffix
                counts[text] += labels[name] in taken
            taken.add(labels[name])
    return labels
