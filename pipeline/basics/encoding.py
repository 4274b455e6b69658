"""Which encoding a text file is in."""

import codecs

WESTERN = "cp1252"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, known by its byte-order mark or by the zero bytes among the first letters."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", head[1:16:2]), ("utf-16-be", head[0:16:2])):
        if 2 * high_bytes.count(0) > len(high_bytes) > 0:
            return encoding
    return None


def decoded(data: bytes, code_page: str = "") -> str:
    """Unicode where the bytes are valid as such, else the code page. The byte-order mark is dropped."""
    if wide := wide_encoding(data):
        return data.decode(wide).lstrip("\ufeff")
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode()
    except UnicodeDecodeError:
        mended = data.decode(errors="replace")
        broken = mended.count("\ufffd")
        is_mostly_unicode = sum(not character.isascii() for character in mended) > 3 * broken
        return mended if is_mostly_unicode and code_page in ("", WESTERN) else from_code_page(data, code_page)


def from_code_page(data: bytes, code_page: str = "") -> str:
    try:
        return data.decode(code_page or WESTERN)
    except UnicodeDecodeError:
        return data.decode("latin-1")
