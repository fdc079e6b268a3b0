"""Less usual spellings of a date, rewritten as usual ones."""

import re

import pyarrow as pa

_YEAR, _MONTH, _DAY = r"(19\d\d|20\d\d)", "(0[1-9]|1[0-2])", r"(0[1-9]|[12]\d|3[01])"
_HOUR, _SIXTY = r"([01]\d|2[0-3])", r"([0-5]\d)"
_MONTHS = {  # in German, French, Spanish, Italian, Portuguese and Dutch
    "Jan": "januar|jänner|janv|janvier|ene|enero|gen|gennaio|janeiro|januari",
    "Feb": "februar|févr?|février|febrero|febbraio|fev|fevereiro|februari",
    "Mar": "mär|märz|mrz|mars|marzo|março|mrt|maart",
    "Apr": "avr|avril|abr|abril|aprile",
    "May": "mai|mayo|mag|maggio|maio|mei",
    "Jun": "juni|juin|junio|giu|giugno|junho",
    "Jul": "juli|juil|juillet|julio|lug|luglio|julho",
    "Aug": "août|ago|agosto|augustus",
    "Sep": "septembre|septiembre|set|settembre|setembro",
    "Oct": "okt|oktober|octobre|octubre|ott|ottobre|out|outubro",
    "Nov": "novembre|noviembre|novembro",
    "Dec": "dez|dezember|déc|décembre|dic|diciembre|dicembre|dezembro",
}
_ZONES = {"CET": "+01:00", "CEST": "+02:00", "EET": "+02:00", "EEST": "+03:00", "JST": "+09:00"}
_ZONES |= {"WET": "+00:00", "WEST": "+01:00", "BST": "+01:00", "EST": "-05:00", "EDT": "-04:00"}
_ZONES |= {"CST": "-06:00", "CDT": "-05:00", "MST": "-07:00", "MDT": "-06:00"}
_ZONES |= {"PST": "-08:00", "PDT": "-07:00"}
_ZONE = re.compile(rf"(:\d\d(?:[.,]\d+)?(?: ?[AP]M)?) ({'|'.join(_ZONES)})$", re.IGNORECASE)
_RULES = [
    (re.compile(pattern, re.IGNORECASE), usual)
    for pattern, usual in [
        (
            rf"^{_YEAR}{_MONTH}{_DAY}[T _-]?{_HOUR}:?{_SIXTY}:?{_SIXTY}(?=$|[.Z+-])",
            r"\1-\2-\3 \4:\5:\6",
        ),
        (rf"^{_YEAR}{_MONTH}{_DAY}[T _-]?{_HOUR}:?{_SIXTY}$", r"\1-\2-\3 \4:\5"),
        (rf"^{_YEAR}{_MONTH}{_DAY}$", r"\1-\2-\3"),
        (r"^(\d{4}-\d\d-\d\d)[_T ](\d\d)-(\d\d)-(\d\d)$", r"\1 \2:\3:\4"),
        (r"^(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일] ?", r"\1-\2-\3 "),
        (r"(\d)[時时](\d\d)分(\d\d)秒$", r"\1:\2:\3"),
        (r"( \d\d?)[時时h](\d\d)分?$", r"\1:\2"),
        (r"(:\d\d) Uhr$", r"\1"),
        (r"^(\d\d)/?([a-z]{3})/?(\d{4}):(\d\d:)", r"\1 \2 \3 \4"),  # web servers and SAS
        (r"^(\d\d?:\d\d(?::\d\d)?),? (\d+[-/.]\d+[-/.]\d+)$", r"\2 \1"),
        *(
            (rf"^(\d\d?)\.?[ -](?:de )?(?:{names})\.?[ -](?:de )?(?=\d\d)", rf"\1 {month} ")
            for month, names in _MONTHS.items()
        ),
        (r"([-+]\d\d:?\d\d|Z)\[[\w/+-]+\]$", r"\1"),  # Java names the zone after its offset
    ]
]


def respelled(text: str) -> str:
    if "." in text and text.lstrip("-").replace(".", "", 1).isdigit():  # a measurement, most often
        return text
    for pattern, usual in _RULES:
        text = pattern.sub(usual, text)
    return _ZONE.sub(lambda found: found[1] + _ZONES[found[2].upper()], text).strip()


def respelled_column(text: pa.Array) -> pa.Array:
    """A sample tells whether any needs it, which spares the usual column the slow rules."""
    sample = text[:: len(text) // 200 + 1].to_pylist()
    if all(respelled(stamp) == stamp for stamp in sample):
        return text
    return pa.array(map(respelled, text.to_pylist()), pa.string())
