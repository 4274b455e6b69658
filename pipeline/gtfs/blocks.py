"""A feed file as blocks of whole lines, for work that touches few of them. Lines are numbered as `Text` has them."""

from collections.abc import Iterator
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from syncline.basics.arrays import Ints
from syncline.gtfs.records import Text, values


class Block(NamedTuple):
    first: int  # The number of its first line.
    data: bytes
    starts: Ints  # Of each line, and of what comes after the last.

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    def lines(self, which: Ints) -> list[bytes]:
        spans = zip(self.starts[which].tolist(), self.starts[which + 1].tolist(), strict=True)
        return [self.data[start:end] for start, end in spans]

    def cut(self, lines: int) -> tuple["Block", "Block"]:
        at = self.starts[lines]
        rest = Block(self.first + lines, self.data[at:], self.starts[lines:] - at)
        return Block(self.first, self.data[:at], self.starts[: lines + 1]), rest

    def replaced(self, which: Ints, lines: list[bytes]) -> bytes:
        starts = [0, *self.starts[which + 1].tolist()]
        ends = [*self.starts[which].tolist(), len(self.data)]
        between = (self.data[start:end] for start, end in zip(starts, ends, strict=True))
        return b"".join(chain.from_iterable(zip(between, [*lines, b""], strict=True)))


def blocks_of(text: Text) -> Iterator[Block]:
    """As long as every line feed ends a record, and nothing else does, the bytes need no decoding."""
    number = 1
    held = b""
    for chunk in text.chunks if text.encoding == "utf-8" else ():
        held += chunk
        if (starts := _plain_starts(held)) is None:
            break
        yield Block(number, held[: starts[-1]], starts)
        number = number + len(starts) - 1
        held = held[starts[-1] :]
    text.chunks = chain([held], text.chunks)
    for first, lines in text.blocks():
        encoded = list(text.encoded(lines))
        yield Block(number + first - 1, b"".join(encoded), np.cumsum([0, *map(len, encoded)]))


def header_in(block: Block, text: Text) -> tuple[int, str] | None:
    """Its first line that is not blank, and how many lines that makes."""
    lines = (text.decoded(block.data[start:end]) for start, end in pairwise(block.starts))
    return next(((count, line) for count, line in enumerate(lines, start=1) if any(values(line))), None)


def _plain_starts(data: bytes) -> Ints | None:
    codes = np.frombuffer(data, np.uint8)
    starts = np.append(0, np.flatnonzero(codes == ord("\n")) + 1)
    if b"\r" in data and (codes[np.flatnonzero(codes[:-1] == ord("\r")) + 1] != ord("\n")).any():
        return None
    if b'"' in data and (np.searchsorted(np.flatnonzero(codes == ord('"')), starts) % 2).any():
        return None
    return starts
