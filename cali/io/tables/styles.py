"""Adding the fills that mark cells to a workbook's style sheet."""

import re

from cali.io.tables.xml_text import element, replaced, with_attributes, written

_NAMESPACE = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_SOLID_FILL = '<fill><patternFill patternType="solid"><fgColor rgb="{}"/></patternFill></fill>'
_GREY_FILL = '<fill><patternFill patternType="gray125"/></fill>'
_PLAIN = 'numFmtId="0" fontId="0" fillId="0" borderId="0"'
_LEAST_STYLES = {  # in the order that the format demands
    "fonts": '<font><sz val="11"/><name val="Calibri"/></font>',
    "fills": '<fill><patternFill patternType="none"/></fill>',
    "borders": "<border/>",
    "cellStyleXfs": f"<xf {_PLAIN}/>",
    "cellXfs": f'<xf {_PLAIN} xfId="0"/>',
    "cellStyles": '<cellStyle name="Normal" xfId="0" builtinId="0"/>',
}


class Styles:
    """A style sheet that gains a filled copy of each style that a marked cell has.

    Some programs write none, or leave lists out of it. Those get the least that Excel takes.
    """

    def __init__(self, xml: str | None) -> None:
        self._xml = xml or f'<styleSheet xmlns="{_NAMESPACE}"></styleSheet>'
        self._copies: dict[tuple[int, str], int] = {}
        root = element("styleSheet").search(self._xml)
        assert root is not None
        self._prefix = root["prefix"]
        self._xml = replaced(root, root["attributes"], self._completed(root["content"] or ""))
        self._styles = self._items("cellXfs", "xf")

    def filled(self, style: int, colour: str) -> int:
        style = style if style < len(self._styles) else 0
        return self._copies.setdefault((style, colour), len(self._styles) + len(self._copies))

    def xml(self) -> str:
        # Excel takes the second fill for its own grey pattern, whatever the file says.
        fills = [found[0] for found in self._items("fills", "fill")]
        fills += [self._prefixed(_GREY_FILL)] * (len(fills) == 1)
        styles = [found[0] for found in self._styles]
        for style, colour in self._copies:
            if (fill := self._prefixed(_SOLID_FILL.format(colour))) not in fills:
                fills.append(fill)
            old = self._styles[style]
            attributes = with_attributes(old["attributes"], fillId=fills.index(fill), applyFill=1)
            styles.append(written(self._prefix, "xf", attributes, old["content"]))
        xml = self._xml
        for name, items in (("fills", fills), ("cellXfs", styles)):
            old = next(element(name).finditer(xml))
            xml = replaced(
                old, with_attributes(old["attributes"], count=len(items)), "".join(items)
            )
        return xml

    def _items(self, name: str, item: str) -> list[re.Match[str]]:
        listed = next(element(name).finditer(self._xml))
        return list(element(item).finditer(listed["content"]))

    def _prefixed(self, xml: str) -> str:
        return re.sub("</?", lambda opening: opening[0] + self._prefix, xml)

    def _completed(self, xml: str) -> str:
        formats = element("numFmts").match(xml.lstrip())
        end = xml.index(formats[0]) + len(formats[0]) if formats else 0
        for name, item in _LEAST_STYLES.items():
            found = element(name).search(xml)
            if found and (found["content"] or "").strip():
                end = found.end()
                continue
            start, stop = found.span() if found else (end, end)
            new = self._prefixed(f'<{name} count="1">{item}</{name}>')
            xml, end = xml[:start] + new + xml[stop:], start + len(new)
        return xml
