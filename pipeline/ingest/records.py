"""The lines and cells of a feed file, split so that joining them gives back every byte."""

import codecs
import io
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from syncline.encoding import from_code_page, wide_encoding

PADDING = " \t\u00a0\ufeff\x1a\x00"
LINE_END = "\r\n"
# Line breaks in a value are illegal but occur. A quote that is not closed this soon is a stray one.
MOST_LINES_IN_A_VALUE = 20

_QUOTED = f'[{PADDING}]*"(?:[^"]|"")*+"[{PADDING}]*'
_CELL = re.compile(f",({_QUOTED}(?=,|\\Z)|[^,]*)")
_IS_QUOTED = re.compile(_QUOTED).fullmatch


class Text:
    """A file's lines with their own ends. Bytes that are not Unicode pass through as they are."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        head = next(chunks, b"")
        self.encoding = wide_encoding(head) or "utf-8"
        self.errors = "surrogateescape" if self.encoding == "utf-8" else "surrogatepass"
        self._chunks = chain([head], chunks)

    def blocks(self) -> Iterator[list[str]]:
        rest = ""
        for text in codecs.iterdecode(self._chunks, self.encoding, self.errors):
            *lines, rest = io.StringIO(rest + text, newline="").readlines()
            yield lines
        yield [rest] if rest else []

    def records(self) -> Iterator[tuple[int, str]]:
        """Every line with its number, blank ones too. Lines that one quoted value spans come as one."""
        lines = enumerate(chain.from_iterable(self.blocks()), start=1)
        ahead: deque[tuple[int, str]] = deque()
        for number, line in lines:
            if '"' not in line or not line.count('"') % 2:
                yield number, line
                continue
            ahead.append((number, line))
            while ahead:
                number, line = ahead.popleft()
                if line.count('"') % 2:
                    ahead.extend(islice(lines, MOST_LINES_IN_A_VALUE - len(ahead)))
                    line = _completed(line, ahead)
                yield number, line

    def encoded(self, pieces: Iterable[str]) -> Iterator[bytes]:
        pieces = iter(pieces)
        while block := list(islice(pieces, 20_000)):
            yield "".join(block).encode(self.encoding, self.errors)


def _completed(line: str, ahead: deque[tuple[int, str]]) -> str:
    joined = line
    for taken, (_, following) in enumerate(ahead, start=1):
        joined += following
        if following.count('"') % 2:
            if not all(_IS_QUOTED(cell) for cell in cells(joined) if "\n" in cell or "\r" in cell):
                break
            for _ in range(taken):
                ahead.popleft()
            return joined
    return line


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
            record = from_code_page(record.encode(errors="surrogateescape").removeprefix(codecs.BOM_UTF8), code_page)
    return [value(cell) for cell in cells(record)]


def column_names(record: str) -> list[str]:
    return [name.lower() for name in values(record)]
