"""Numbers as people write them, with either decimal mark and any thousands separator."""

import math
import re
import unicodedata
from collections.abc import Iterable

from syncline.sheets.reading import Number

_SPACES = str.maketrans("", "", " \u00a0\u202f\u2009'\u2019")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_FORMS = {
    ".": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?([eE][+-]?\d+)?"),
    ",": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?([eE][+-]?\d+)?"),
}


class Amounts:
    """Reads numbers with the decimal mark that the file's own cells prove."""

    def __init__(self, cells: Iterable[str], delimiter: str, decimal_mark: str) -> None:
        proven: set[str] = set()
        for text in {cell.translate(_SPACES) for cell in cells if not (cell.isdigit() or isinstance(cell, Number))}:
            marks = [mark for mark, form in _FORMS.items() if form.fullmatch(text)]
            proven.update(marks if len(marks) == 1 else ())
        self._mark = decimal_mark or (proven.pop() if len(proven) == 1 else "")
        # Whoever separates cells with commas writes decimals with a point.
        self._point_is_decimal = delimiter == ","

    def __call__(self, cell: str, what: str) -> float:
        if cell.isdecimal() and len(cell) < 12:
            return float(cell)
        text = unicodedata.normalize("NFKC", cell).translate(_SPACES).replace("\u2212", "-")
        marks = [mark for mark, form in _FORMS.items() if form.fullmatch(text)]
        if isinstance(cell, Number):
            marks = ["."]
        elif _EITHER_WAY.fullmatch(text):
            if not (self._mark or ("." in text and self._point_is_decimal)):
                raise ValueError(
                    f"{what} '{cell}' is ambiguous, as the mark may separate thousands or decimals; "
                    "save it without the separator, or set demand.decimal_mark"
                )
            marks = [self._mark or "."]
        try:
            number = float(text.replace(",", "") if marks[0] == "." else text.replace(".", "").replace(",", "."))
        except (ValueError, IndexError):
            raise ValueError(f"{what} '{cell}' is not a number") from None
        if number < 0:
            raise ValueError(f"{what} '{cell}' is negative")
        if not math.isfinite(number) or number > 1e12:
            raise ValueError(f"{what} '{cell}' is too large")
        return number
