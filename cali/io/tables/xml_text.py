"""Editing XML as text. A parser would rename the prefixes, on some of which Excel insists."""

import re

from cali.io.tables.workbook import PREFIX


def element(name: str) -> re.Pattern[str]:
    """Finds elements that do not nest, with their prefix, name, attributes and content."""
    return re.compile(
        rf"<(?P<prefix>{PREFIX})(?P<name>{name})(?P<attributes>(?:\s[^>]*?)?)"
        rf"(?:/>|>(?P<content>.*?)</(?P=prefix){name}\s*>)",
        re.DOTALL,
    )


def with_child(xml: str, parent: str, child: str) -> str:
    old = next(element(parent).finditer(xml))
    return replaced(old, old["attributes"], f"{old['content']}<{old['prefix']}{child}/>")


def replaced(old: re.Match[str], attributes: str, content: str) -> str:
    """The whole text in which an element was found, with that element changed."""
    new = written(old["prefix"], old["name"], attributes, content)
    return old.string[: old.start()] + new + old.string[old.end() :]


def attribute(attributes: str, name: str) -> str | None:
    found = re.search(rf"""\s{name}\s*=\s*["']([^"']*)""", attributes)
    return found[1] if found else None


def with_attributes(attributes: str, **values: object) -> str:
    """None removes an attribute."""
    for name, value in values.items():
        attributes = re.sub(rf"""\s{name}\s*=\s*["'][^"']*["']""", "", attributes)
        attributes += "" if value is None else f' {name}="{value}"'
    return attributes


def written(prefix: str, name: str, attributes: str, content: str | None) -> str:
    ending = f">{content}</{prefix}{name}>" if content else "/>"
    return f"<{prefix}{name}{attributes}{ending}"
