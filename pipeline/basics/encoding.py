"""Bytes into text."""

import math
from collections.abc import Callable

WESTERN = "cp1252"
_UNICODE = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "utf_32_le", "utf_32_be"]
_WINDOWS = [f"cp{number}" for number in (*range(1250, 1258), 874, 932, 936, 949, 950, 850)]


def decoded(data: bytes, code_page: str = "", known_names: Callable[[str], int] = lambda text: 0) -> str:
    """Returns the text in the encoding that gives the most `known_names`, and else in the most usual one that fits.

    A few names in a table of numbers are too little for statistics to tell 'Nørre' from 'Nřrre', but the feed can.
    `code_page` is the only one that is tried besides Unicode.
    """
    from charset_normalizer import from_bytes
    from charset_normalizer.utils import iana_name

    matches = from_bytes(data, threshold=math.inf, cp_isolation=_UNICODE + ([code_page] if code_page else _WINDOWS))
    usual = ("utf_8", iana_name(code_page or WESTERN, strict=False))
    first = [match for name in usual for match in matches if name in match.could_be_from_charset]
    texts = dict.fromkeys([*map(str, first), *map(str, matches), data.decode(errors="replace")])
    return max(texts, key=lambda text: ("\0" not in text[:4], known_names(text))).lstrip("\ufeff")
