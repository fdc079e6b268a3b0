"""The md5 of each file of the real logs, by its path within the data folder."""

from importlib.resources import files

_LINES = (files("data_gen.logs") / "checksums.txt").read_text(encoding="utf-8").splitlines()
CHECKSUMS = {name: md5 for md5, name in map(str.split, _LINES)}
