"""What a user can say about a file, where the file does not say it itself."""

from collections.abc import Collection
from dataclasses import dataclass

from cali.errors import InputError

MAX_HEADER_LINE = 100_000


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Messages name these as the command does: `header_line` is `--header-line`.

    Attributes
    ----------
    sheet : str, optional
        An Excel sheet's name, or its number from 1.
    encoding, delimiter, decimal : str, optional
        The text encoding, the character between fields, and the decimal mark.
    header_line : int, optional
        The line that holds the column names, from 1; 0 if there is none.
    missing : collection of str
        More spellings of a missing value.
    stray_as_missing : bool
        Read whatever is not a number in a numeric column as missing.
    skip_ragged : bool
        Leave out lines with too many or too few fields.
    date_order : {"dmy", "mdy", "ymd"}, optional
        How a log's dates are written, where they do not show it.
    """

    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header_line: int | None = None
    missing: Collection[str] = ()
    stray_as_missing: bool = False
    skip_ragged: bool = False
    date_order: str | None = None

    def __post_init__(self) -> None:
        if self.delimiter in ("tab", r"\t"):
            object.__setattr__(self, "delimiter", "\t")
        if isinstance(self.missing, str):
            object.__setattr__(self, "missing", [self.missing])
        delimiter = self.delimiter or ","
        if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n\0':
            raise InputError(f"--delimiter takes one character or 'tab', not {self.delimiter!r}.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal takes '.' or ',', not {self.decimal!r}.")
        if self.date_order not in (None, "dmy", "mdy", "ymd"):
            raise InputError(f"--date-order takes dmy, mdy or ymd, not {self.date_order!r}.")
        if self.header_line is not None and not 0 <= self.header_line <= MAX_HEADER_LINE:
            raise InputError(f"--header-line takes 1 to {MAX_HEADER_LINE:,}, or 0 for no header.")
        try:
            "a".encode(self.encoding or "utf-8")
        except (LookupError, UnicodeError) as error:
            raise InputError(
                f"The encoding {self.encoding!r} is unknown. Common ones are utf-8, utf-16, "
                "cp1252, cp1250, cp1251, shift_jis and gbk."
            ) from error
