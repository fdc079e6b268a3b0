"""The worked examples run on the real data, print what their pages show and draw their pictures."""

import os
import re
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import pytest

EXAMPLES = Path(__file__).parents[1] / "docs" / "examples"
STEP = re.compile(r"```python\n(.*?)```(?:\s*```text\n(.*?)```)?", re.DOTALL)

pytestmark = pytest.mark.skipif(
    not os.environ.get("CALI_DATA_DIR"), reason="the examples need the real data in CALI_DATA_DIR"
)


def as_shown(word: str) -> object:
    """A decimal may differ by one in its last place, as between processors; all else is exact."""
    if decimal := re.fullmatch(r"-?\d+\.(\d+)", word):
        return pytest.approx(float(word), abs=1.01 * 10 ** -max(len(decimal[1]), 2))
    return word


def as_printed(word: str) -> float | str:
    return float(word) if re.fullmatch(r"-?\d+\.\d+", word) else word


@pytest.mark.parametrize("page", sorted(EXAMPLES.glob("*.md")), ids=lambda page: page.stem)
def test_an_example_gives_what_its_page_shows(
    page: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch, capsys: pytest.CaptureFixture[str]
) -> None:
    text = page.read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    names = {"__name__": "__main__"}
    for code, shown in STEP.findall(text):
        with pd.option_context("display.width", 120, "display.max_columns", 20):
            exec(compile(code, page.name, "exec"), names)
        printed = capsys.readouterr().out
        assert [*map(as_printed, printed.split())] == [*map(as_shown, shown.split())], printed
    plt.close("all")

    pictures = set(re.findall(r"\]\(\.\./images/(.+?)\)", text))
    assert pictures and pictures == {path.name for path in tmp_path.glob("*.png")}
