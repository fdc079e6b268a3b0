"""MkDocs hooks that bring into the site what the pages link to outside docs/.

The pages are written for a git host, where a link may lead to any file or folder of the project.
Here the README becomes the home page, and each such target gets a page of its own.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).resolve().parents[1]
# Code is matched too, only so that what looks like a link inside it is passed over.
LINK = re.compile(r"(?P<code>`+).*?(?P=code)|\]\((?!\w+:)(?P<path>[^)#\s]+)", re.DOTALL)
LANGUAGES = {".py": "python", ".yaml": "yaml", ".yml": "yaml", ".toml": "toml", "": "text"}
UNSEARCHED = "---\nsearch:\n  exclude: true\n---\n"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add all that links reach, and point the links there. MkDocs reports the broken ones."""
    pending = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    seen = set(pending)
    while pending:
        path = pending.pop()
        address = _address(path)
        if existing := files.get_file_from_path(address):
            files.remove(existing)
        if not address.endswith(".md"):
            files.append(File.generated(config, address, abs_src_path=str(path)))
            continue
        text, targets = _relinked(path)
        files.append(File.generated(config, address, content=text))
        pending += targets - seen
        seen |= targets
    return files


def _address(path: Path) -> str:
    """Where a file or folder of the project stands in the site."""
    if path == ROOT / "README.md":
        return "index.md"
    if path.is_relative_to(ROOT / "docs"):
        return path.relative_to(ROOT / "docs").as_posix()
    name = path.relative_to(ROOT).as_posix()
    if not path.is_relative_to(ROOT / "results"):
        name = "source/" + re.sub(r"(^|/)\.", r"\1dot-", name)  # MkDocs skips hidden files
    if path.is_dir():
        return f"{name}/README.md"
    return f"{name}.md" if path.suffix in LANGUAGES else name


def _relinked(path: Path) -> tuple[str, set[Path]]:
    """The page of a path with its links as the site needs them, and what they lead to."""
    folder = path if path.is_dir() else path.parent
    targets = set()

    def relink(match: re.Match[str]) -> str:
        if match["code"]:
            return match[0]
        target = (folder / match["path"]).resolve()
        if not (target.exists() and target.is_relative_to(ROOT)):
            return match[0]
        if (target / "README.md").is_file():
            target /= "README.md"
        targets.add(target)
        return "](" + posixpath.relpath(_address(target), posixpath.dirname(_address(path)) or ".")

    return LINK.sub(relink, _markdown(path)), targets


def _markdown(path: Path) -> str:
    heading = f"{UNSEARCHED}# `{path.relative_to(ROOT).as_posix()}`\n\n"
    if path.is_dir():
        return heading + _folder(path)
    text = path.read_text(encoding="utf-8")
    if path.suffix != ".md":
        return f"{heading}`````{LANGUAGES[path.suffix]}\n{text}\n`````\n"
    return heading + text if text.startswith("|") else text


def _folder(path: Path) -> str:
    """A folder's pictures and tables, then a list of its files."""
    entries = sorted(it for it in path.iterdir() if not it.name.startswith((".", "__pycache__")))
    pictures = [f"![{it.stem}]({it.name})" for it in entries if it.suffix == ".png"]
    tables = [it.read_text(encoding="utf-8") for it in entries if it.suffix == ".md"]
    listing = "\n".join(f"- [`{it.name}`]({it.name})" for it in entries)
    return "\n\n".join([*pictures, *tables, "## Files", listing])
