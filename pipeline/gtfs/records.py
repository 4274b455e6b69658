"""The lines and cells of a feed file, split so that joining them gives back every byte."""

import codecs
import io
import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from syncline.basics.encoding import WESTERN

PADDING = " \t\u00a0\ufeff\x1a\x00"
LINE_END = "\r\n"
# Line breaks in a value are illegal but occur. A quote that is not closed this soon is a stray one.
MOST_LINES_IN_A_VALUE = 20

_QUOTED = f'[{PADDING}]*"(?:[^"]|"")*+"[{PADDING}]*'
_CELL = re.compile(f",({_QUOTED}(?=,|\\Z)|[^,]*)")
_IS_QUOTED = re.compile(_QUOTED).fullmatch


def unicode_form(head: bytes) -> str:
    """Returns UTF-8, or UTF-16 or UTF-32 with its byte order, so that a file is written back as it came.

    A feed file starts with plain letters, as JSON does. The first four bytes may hold a byte-order mark instead.
    """
    return json.detect_encoding(head[4:8] or head).removesuffix("-sig")


class Text:
    """A file's lines with their own ends. Bytes that are not Unicode pass through as they are."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        head = b"".join(islice(chunks, 2))
        self.encoding = unicode_form(head)
        self.errors = "surrogateescape" if self.encoding == "utf-8" else "surrogatepass"
        self.chunks: Iterator[bytes] = chain([head], chunks)

    def blocks(self) -> Iterator[tuple[int, list[str]]]:
        """Runs of whole lines, each with the number of its first. Lines that one quoted value spans come as the first
        of them, followed by empty strings, so that the numbers stay true."""
        number = 1
        held = ""
        for text in codecs.iterdecode(self.chunks, self.encoding, self.errors):
            lines = _lines(held + text)
            whole = len(lines) - 1
            if '"' in held or '"' in text:
                whole = _join_values(lines, whole - MOST_LINES_IN_A_VALUE)
            yield number, lines[:whole]
            number = number + whole
            held = "".join(lines[whole:])
        lines = _lines(held)
        _join_values(lines, len(lines))
        yield number, lines

    def records(self) -> Iterator[tuple[int, str]]:
        """Every record with the number of its line, blank ones too."""
        for first, lines in self.blocks():
            yield from enumerate(lines, start=first)

    def decoded(self, line: bytes) -> str:
        return line.decode(self.encoding, self.errors)

    def encoded(self, pieces: Iterable[str]) -> Iterator[bytes]:
        return (piece.encode(self.encoding, self.errors) for piece in pieces)


def _lines(text: str) -> list[str]:
    if text.isascii() and not any(character in text for character in "\v\f\x1c\x1d\x1e"):
        return text.splitlines(keepends=True)  # Quicker, but it takes those characters for line ends too.
    return io.StringIO(text, newline="").readlines()


def _join_values(lines: list[str], until: int) -> int:
    """Joins the values that start before the line `until`, and returns the first line that is left as it was."""
    done = max(until, 0)
    for first in [index for index in range(done) if lines[index].count('"') % 2]:
        ahead = range(first + 1, min(first + MOST_LINES_IN_A_VALUE, len(lines)))
        last = next((index for index in ahead if lines[index].count('"') % 2), None)
        if lines[first] and last is not None:
            joined = "".join(lines[first : last + 1])
            if all(_IS_QUOTED(cell) for cell in cells(joined) if "\n" in cell or "\r" in cell):
                lines[first : last + 1] = [joined, *[""] * (last - first)]
                done = max(done, last + 1)
    return done


def cells(record: str) -> list[str]:
    """The cells as written, with their quotes and padding, and without the line's end."""
    body = record.rstrip(LINE_END)
    return _CELL.findall("," + body) if '"' in body else body.split(",")


def rejoined(record: str, new_cells: list[str]) -> str:
    return ",".join(new_cells) + record[len(record.rstrip(LINE_END)) :]


def value(cell: str) -> str:
    if '"' in cell and _IS_QUOTED(cell):
        cell = cell.strip(PADDING)[1:-1].replace('""', '"')
    return cell.strip(PADDING)


def values(record: str, code_page: str = "") -> list[str]:
    if not record.isascii():
        try:
            record.encode()
        except UnicodeEncodeError:
            data = record.encode(errors="surrogateescape").removeprefix(codecs.BOM_UTF8)
            record = data.decode(code_page or WESTERN, errors="backslashreplace")
    return [value(cell) for cell in cells(record)]


def column_names(record: str) -> list[str]:
    return [name.lower() for name in values(record)]
