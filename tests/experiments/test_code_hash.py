import pytest
import sklearn

from experiments.planning import code_hash as hashing
from experiments.planning import imports, reach

FILES = {
    "__init__.py": "from plant.pump import Pump\nfrom .valve import Valve\n",
    "pump.py": "from . import seal\nclass Pump: ...\n",
    "seal.py": "def fit():\n    import plant.pump, sklearn.svm\n    require('plant.ring')\n",
    "ring.py": "SIZE = 1\n",
    "valve.py": "class Valve: ...\n",
    "method.py": "import json\nfrom plant import Pump\n",
}


@pytest.fixture
def package(tmp_path, monkeypatch):
    folder = tmp_path / "plant"
    folder.mkdir()
    for name, source in FILES.items():
        (folder / name).write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    fresh_hash()
    return folder


def fresh_hash():
    """The hash as a new process would find it."""
    for module in (hashing, imports, reach):
        for name, cached in vars(module).items():
            if hasattr(cached, "cache_clear") and name != "_distributions":
                cached.cache_clear()
    return hashing.code_hash(["plant.method"])


def test_relative_late_circular_and_reexported_imports_are_followed(package):
    found = hashing.dependencies("plant.method")
    assert set(found) == {"plant.method", "plant.pump", "plant.seal", "plant.ring", "sklearn"}
    assert found["sklearn"] == sklearn.__version__


@pytest.mark.parametrize(
    ("file", "addition", "changes"),
    [("ring.py", "SIZE = 2", True), ("ring.py", "# why", False), ("valve.py", "OPEN = 1", False)],
)
def test_only_an_edit_to_code_that_is_reached_changes_the_hash(package, file, addition, changes):
    before = fresh_hash()
    (package / file).write_text(FILES[file] + addition)
    assert (fresh_hash() != before) == changes


def test_published_results_outlive_a_change_of_comments_and_docstrings():
    bare = 'def wear(x):\n    note = """# kept"""\n    return x\n'
    worded = (
        '"""A pump."""\n# Why\n\ndef wear(x):  # µm\n    """Two\n    lines."""\n'
        '    note = """# kept"""\n\n    return x\n'
    )
    assert hashing.code_lines(worded) == bare.splitlines()
    beside_code = 'def wear(x): """Doc."""; return x'
    assert hashing.code_lines(beside_code) == [beside_code]


@pytest.mark.parametrize(
    ("source", "homes"),
    [
        ("from cali import CALI", {"cali.estimators.paper"}),
        ("import cali as c\nc.CALITime(c.InputError)", {"cali.estimators.logs.cali_time"}),
        ("import cali.errors\ncali.learn_graph()", {"cali.discovery.learn"}),
        ("import cali\ngetattr(cali, name)", {"cali"}),
        ("service('save')", {"cali.io.models.estimators"}),
        ("run([python, '-m', 'plant.ring'])", {"plant.ring"}),
        ("if TYPE_CHECKING:\n    import plant.valve\nelse:\n    import plant.ring", {"plant.ring"}),
    ],
)
def test_imports_by_name_are_followed_and_those_for_types_are_not(package, source, homes):
    (package / "new.py").write_text(source)
    assert set(imports.imported_by("plant.new")) - {"cali.errors"} == homes


def test_a_file_that_the_projects_code_names_is_part_of_it(package, monkeypatch):
    monkeypatch.setattr(imports, "PACKAGES", ("plant",))
    (package / "ring.py").write_text("SIZES = read('sizes.csv')\n")
    hashes = []
    for sizes, other in ["11", "12", "22"]:
        (package / "sizes.csv").write_text(sizes)
        (package / "other.csv").write_text(other)
        hashes.append((fresh_hash(), hashing.source_hash(["plant.method"])))
    assert hashes[0] == hashes[1]
    assert all(before != after for before, after in zip(*hashes[1:], strict=True))
