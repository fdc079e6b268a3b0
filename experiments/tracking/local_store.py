"""MLflow's SQLite store, in an output folder that may have any name and may have been moved."""

import sqlite3
from contextlib import closing
from pathlib import Path
from urllib.parse import quote, urlsplit
from urllib.request import url2pathname

from sqlalchemy.engine import make_url

DATABASE = "mlflow.db"
ARTIFACTS = "mlartifacts"
LOCK = ".mlflow.lock"
SQLITE = "sqlite:///"
# MLflow does not promise these. A store that lacks one is left as it is.
COLUMNS = {
    "experiments": {"experiment_id", "name", "artifact_location"},
    "runs": {"run_uuid", "artifact_uri"},
}


def database_uri(path: Path) -> str:
    if not set(str(path)) & set("%?#"):
        return f"{SQLITE}{path}"
    # SQLite's own form of URI. Its slashes are encoded too, or MLflow would make folders of them.
    name = "file:" + quote(path.as_posix(), safe="")
    decodes = make_url(f"{SQLITE}%25").database == "%"  # SQLAlchemy does from 2.1
    return f"{SQLITE}{quote(name, safe=':') if decodes else name}?uri=true"


def database_of(uri: str | None, output_dir: Path) -> Path | None:
    """The file that a tracking URI names, or None if it names anything else."""
    if not uri:
        return output_dir / DATABASE
    if not uri.startswith(SQLITE):
        return None
    if set(str(output_dir)) & set("%?#") and uri.startswith(f"{SQLITE}{output_dir}"):
        return Path(uri.removeprefix(SQLITE))  # from ${output_dir}, which nothing encodes
    return Path(make_url(uri).database or "").resolve()


def follow_move(database: Path, output_dir: Path, experiment: str | None = None) -> bool:
    """Point the store at the artifacts in `output_dir`, and say whether anything changed.

    MLflow records absolute addresses, and has no call that changes them. A database outside the
    folder may serve other folders too, so it changes only where theirs are gone.
    """
    if not database.is_file():
        return False
    here, inside = output_dir / ARTIFACTS, database.is_relative_to(output_dir)
    with closing(sqlite3.connect(database, timeout=60)) as connection, connection:
        for table, columns in COLUMNS.items():
            found = connection.execute("SELECT name FROM pragma_table_info(?)", (table,))
            if not columns <= {name for (name,) in found}:
                return False
        experiments = "SELECT experiment_id, name, artifact_location FROM experiments"
        for number, name, address in connection.execute(experiments).fetchall():
            if (inside or name == experiment) and is_left_behind(address, database, output_dir):
                connection.execute(
                    "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?",
                    (here.as_uri(), number),
                )
        runs = "SELECT run_uuid, artifact_uri FROM runs"
        for run, address in connection.execute(runs).fetchall():
            ending = f"/{run}/artifacts"
            old = _folder_of((address or "").removesuffix(ending), here)
            if old and ((here / run).exists() or (inside and not (old / run).exists())):
                connection.execute(
                    "UPDATE runs SET artifact_uri = ? WHERE run_uuid = ?",
                    (here.as_uri() + ending, run),
                )
        return connection.total_changes > 0


def is_left_behind(address: str | None, database: Path, output_dir: Path) -> bool:
    """Whether an experiment still keeps its artifacts where the output folder used to be."""
    old = _folder_of(address, output_dir / ARTIFACTS)
    return old is not None and (database.is_relative_to(output_dir) or not old.parent.exists())


def _folder_of(address: str | None, here: Path) -> Path | None:
    """The artifacts of another output folder, if the address is that."""
    if not address or address == here.as_uri():
        return None
    if not (address.startswith("file:") and address.endswith(f"/{ARTIFACTS}")):
        return None
    return Path(url2pathname(urlsplit(address).path))
