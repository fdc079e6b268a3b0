"""Finding the table's column that a graph's node stands for."""

import unicodedata
from collections.abc import Hashable, Mapping, Sequence

from cali.errors import InputError, name_list, suggestion


def tidy(name: str) -> str:
    """The same text for names that look the same."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def _fold(name: str) -> str:
    return tidy(name.casefold()).replace(" ", "")


class Columns:
    """A table's column labels, found by the text that a graph has for them."""

    def __init__(self, labels: Sequence[Hashable]) -> None:
        self.labels = list(labels)
        self._known = set(self.labels)
        text_last = sorted(self.labels, key=lambda label: isinstance(label, str))
        self._exact = {str(label): label for label in text_last}
        self._tidied: dict[str, list[Hashable]] = {}
        self._folded: dict[str, list[Hashable]] = {}
        for text, label in self._exact.items():
            self._tidied.setdefault(tidy(text), []).append(label)
            self._folded.setdefault(_fold(text), []).append(label)

    def __contains__(self, name: Hashable) -> bool:
        """Case counts here: a header `Source` or a latent `U` is no column `source` or `u`."""
        text = str(name)
        return (
            name in self._known or text in self._exact or len(self._tidied.get(tidy(text), ())) == 1
        )

    def candidates(self, name: Hashable) -> list[Hashable]:
        """The columns that fit best: exactly, by their look, or but for case and spaces."""
        text = str(name)
        if name in self._known:
            return [name]
        if text in self._exact:
            return [self._exact[text]]
        return self._tidied.get(tidy(text)) or self._folded.get(_fold(text), [])

    def check(self, name: str) -> None:
        if not self.candidates(name):
            raise InputError(
                f"The graph's node {name!r} is not a column of the table."
                f"{suggestion(name, self.labels)} The columns are {name_list(self.labels)}."
            )

    def match(
        self, names: Mapping[Hashable, Hashable], merge: bool = False
    ) -> dict[Hashable, Hashable]:
        """For each node, the column that its name stands for, or the name if there is none.

        Unless `merge`, two spellings are two things, of which the table can have only one.
        """
        matched: dict[Hashable, Hashable] = {}
        spellings: dict[Hashable, Hashable] = {}
        for node, name in names.items():
            column, *others = self.candidates(name) or [name]
            if others:
                raise InputError(
                    f"The graph's node {name!r} could be any of the columns "
                    f"{name_list([column, *others])}. Spell it exactly as the one that is meant."
                )
            first = spellings.setdefault(column, name)
            if not merge and first != name and tidy(str(first)) != tidy(str(name)):
                raise InputError(
                    f"The graph's nodes {first!r} and {name!r} both fit the column {column!r}. "
                    "Spell them alike if they are one node; if not, rename or remove one."
                )
            matched[node] = column
        return matched
