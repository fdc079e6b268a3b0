"""A table of text, set as Markdown and as LaTeX."""

import re
from collections.abc import Mapping, Set
from dataclasses import dataclass
from pathlib import Path

from cali.io.atomic import write_atomically
from experiments.reporting.tables import aligned_table

FORMULA = re.compile(r"(\$[^$\s\d][^$]*(?<!\s)\$)")  # as in "Top-$k$", but not "$5 or $6"
LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"${character}$" for character in "<>|"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"±": r"$\pm$", "×": r"$\times$", "→": r"$\to$", "≥": r"$\geq$", "≤": r"$\leq$"}
    | {"α": r"$\alpha$", "λ": r"$\lambda$", "σ": r"$\sigma$", "−": "$-$", "†": r"\dag{}"}
    | {"[": "{[}", "*": "{*}"}  # at the start of a row, the line break before would take them
)
MARKDOWN = str.maketrans({character: f"\\{character}" for character in "\\*_|<[`$"})


@dataclass(frozen=True)
class TextTable:
    """Row 0 is the header. `bold` holds (row, column); `rules` the rows that open a group."""

    rows: list[list[str]]
    note: str
    bold: Set[tuple[int, int]] = frozenset()
    rules: Set[int] = frozenset()

    def markdown(self) -> str:
        cells = self._cells(MARKDOWN, "**{}**")
        return f"{aligned_table(cells)}\n\n{_escaped(self.note, MARKDOWN)}\n"

    def latex(self) -> str:
        lines = [r"% Needs \usepackage{booktabs}."]
        lines += [rf"\begin{{tabular}}{{{'l' * len(self.rows[0])}}}", r"\toprule"]
        for place, row in enumerate(self._cells(LATEX, r"\textbf{{{}}}")):
            lines += [r"\midrule"] * (place == 1 or place in self.rules)
            lines.append(" & ".join(row) + r" \\")
        note = rf"\par\smallskip{{\footnotesize {_escaped(self.note, LATEX)}}}"
        return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", note]) + "\n"

    def save(self, folder: Path, name: str) -> list[Path]:
        files = {folder / f"{name}.md": self.markdown(), folder / f"{name}.tex": self.latex()}
        for path, text in files.items():
            write_atomically(path, text)
        return list(files)

    def _cells(self, escapes: Mapping[int, str], bold: str) -> list[list[str]]:
        cells = [[_escaped(text, escapes) for text in row] for row in self.rows]
        for row, column in self.bold:
            cells[row][column] = bold.format(cells[row][column])
        return cells


def _escaped(text: str, escapes: Mapping[int, str]) -> str:
    parts = FORMULA.split(" ".join(text.split()))
    parts[::2] = [part.translate(escapes) for part in parts[::2]]
    return "".join(parts)
