"""Keeping the password of a tracking URI out of all that is saved or shown."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from itertools import count
from typing import Any, TextIO
from urllib.parse import quote, unquote

MASK = "***"
VARIABLE = "CALI_TRACKING_SECRET_"  # and a number

# Hydra writes the overrides of a sweep with a backslash before each `:` and `=`.
_USER = r"(?:\$\{[^}]*\}|(?!\$\{)[^:/\s])*:"
_NO_SCHEME = r"""^['"]?(?=[\w.@-]{2,}\\?:[^/])"""
_KEY = r"[?&;][\w-]*(?:password|passwd|pwd|token|secret|api_?key|odbc_connect)\\?="
_VALUE_END = r"""['"]?(?:,['"]?[\w+]+\\?://|$)"""


def _patterns(start: str, character: str) -> list[re.Pattern[str]]:
    """A password may hold a bare `@` or `/`, so it runs to the last `@` before the query."""
    return [
        re.compile(rf"((?:{start}){_USER})((?:(?!://|\?\w+\\?=){character})+)(?=@)"),
        re.compile(rf"({_KEY})((?:(?!&|{_VALUE_END}){character})+)", re.IGNORECASE | re.MULTILINE),
    ]


_IN_URI, _IN_TEXT = _patterns(f"://|{_NO_SCHEME}", "."), _patterns("://", r"\S")


def masked_uri(uri: str) -> str:
    return _replaced(uri, _IN_URI, lambda secret: MASK)


def masked_override(override: str) -> str:
    key, equals, value = override.partition("=")
    return key + equals + (masked_uri if names_tracking_uri(key) else masked_text)(value)


def masked_text(text: str, uri: str = "") -> str:
    """Without the password of any URI in it, nor those of `uri` wherever they stand."""
    forms = {form for s in secrets_of(uri) for form in (s, unquote(s), quote(unquote(s), safe=""))}
    for form in sorted(forms, key=len, reverse=True):
        text = re.sub(rf"(?<![^\W_]){re.escape(form)}(?![^\W_])", MASK, text)
    return _replaced(text, _IN_TEXT, lambda secret: MASK)


def secrets_of(uri: str) -> list[str]:
    return [found[2] for pattern in _IN_URI for found in pattern.finditer(uri)]


def names_tracking_uri(key: str) -> bool:
    return "tracking_uri" in key.lower()


def with_encoded_password(uri: str) -> str:
    """A parser would take what follows a bare `@`, `/` or `#` for the host, and show it."""

    def encoded(secret: str) -> str:
        may_be_a_path = re.match(r"(\d+|.*@.*)/", secret)
        return secret if may_be_a_path else quote(secret, safe="%")

    return _replaced(uri, _IN_URI[:1], encoded) if "://" in uri else uri


def set_aside(override: str) -> str:
    """The override with its passwords moved to the environment, from where it interpolates them.

    Hydra prints, saves and pickles overrides as they were given.
    """
    key, equals, value = override.partition("=")
    if not names_tracking_uri(key):
        return override
    escaped = re.escape(value[0]) if value.startswith(("'", '"')) else r"[\\()\[\]{}:=, \t]"

    def reference(secret: str) -> str:
        if "${" in secret:
            return secret
        name = next(name for n in count(1) if (name := f"{VARIABLE}{n}") not in os.environ)
        os.environ[name] = re.sub(rf"\\({escaped})", r"\1", secret)
        return f"${{oc.env:{name},{MASK}}}"

    return key + equals + _replaced(value, _IN_URI, reference)


def forget_passwords() -> None:
    """What was set aside reads as the mask from now on."""
    for name in [name for name in os.environ if name.startswith(VARIABLE)]:
        del os.environ[name]


@contextmanager
def masked_output() -> Iterator[None]:
    """For what libraries print: Hydra's `--cfg` and errors, and MLflow's log lines."""
    with redirect_stdout(_masking(sys.stdout)), redirect_stderr(_masking(sys.stderr)):
        yield


class _MaskingStream:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        self._stream.write(masked_text(text))
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def _masking(stream: TextIO) -> Any:
    return stream if isinstance(stream, _MaskingStream) else _MaskingStream(stream)


def _replaced(text: str, patterns: list[re.Pattern[str]], by: Callable[[str], str]) -> str:
    for pattern in patterns:
        text = pattern.sub(lambda found: found[1] + by(found[2]), text)
    return text
