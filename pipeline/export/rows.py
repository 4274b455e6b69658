"""Changes, drops, copies and appends the rows of a small feed file, and leaves every other byte as it is."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from syncline.gtfs.records import LINE_END, Text, cells, column_names, value, values

Cells = dict[str, str]
Change = Callable[[int, Cells], list[Cells]]  # From a line's number and values to the cells of each row in its place.
AS_IT_IS: list[Cells] = [{}]


def rewritten(
    text: Text, change: Change, code_page: str, columns: Sequence[str] = (), more: Iterable[Cells] = ()
) -> Iterator[bytes]:
    """The file gains those of the `columns` that it lacks, and `more` rows at its end."""
    return text.encoded(_records(text, change, code_page, columns, more))


def _records(
    text: Text, change: Change, code_page: str, columns: Sequence[str], more: Iterable[Cells]
) -> Iterator[str]:
    names: list[str] = []
    width = 0
    line_end = "\n"
    is_open = False  # Whether the last line so far lacks its line end.
    for number, record in text.records():
        row_values = values(record, code_page)
        if not any(row_values):
            if record:
                is_open = not record.endswith(tuple(LINE_END))
            yield record
            continue
        row = cells(record)
        own_end = record[len(record.rstrip(LINE_END)) :]
        if not names:
            names = column_names(record)
            line_end = own_end or line_end
            width = len(names)
            names += [name for name in columns if name not in names]
            rows = [row + names[width:]]
        else:
            if len(names) > width:
                row = row[:width] + [""] * (len(names) - min(len(row), width)) + row[width:]
            rows = [_with(row, names, new) for new in change(number, dict(zip(names, row_values, strict=False)))]
        if rows:
            is_open = not own_end
            yield line_end.join(map(",".join, rows)) + own_end
    if not names:
        names = list(columns)
        yield ",".join(names) + line_end
    for new in more:
        lead = line_end if is_open else ""
        yield lead + ",".join(_with([""] * len(names), names, new)) + line_end
        is_open = False


def _with(row: list[str], names: list[str], new: Cells) -> list[str]:
    row = list(row)
    for name, text in new.items():
        place = names.index(name)
        row += [""] * (place + 1 - len(row))
        row[place] = with_value(row[place], text)
    return row


def with_value(cell: str, text: str) -> str:
    """Keeps the cell's quotes and padding where the new value allows that."""
    if any(mark in text for mark in ',"\r\n') or '"' in value(cell):
        return '"' + text.replace('"', '""') + '"'
    old = value(cell)
    return cell.replace(old, text) if old else text
