"""What the readers of tools' CSV exports share. Unlike other text, their layout is known."""

from ...golden.errors import Refusal
from .layout import Layout, cells_of, is_blank, without_comment
from .lines import Line
from .numbers import Cells
from .rows import load_columns
from .source import Source
from .table import Block
from .words import parse_cells


def find_header(source: Source, pattern: str) -> tuple[str, list[str], list[Line]]:
    """The delimiter, the column names, and the first lines below the header.

    `pattern` matches the header line, and its first group is the delimiter.
    """
    found = source.text.find(pattern)
    assert found
    head, delimiter = source.text.head, found[1]
    place = [line.text for line in head].index(found.string)
    below = [line for line in head[place + 1 :] if not is_blank(without_comment(line.text))]
    return delimiter, cells_of(found.string, delimiter), below


def layout_of(source: Source, delimiter: str, names: list[str], body: list[Line]) -> Layout:
    """A table with these column names, whose data starts with the lines `body`."""
    if not body:
        raise Refusal(f"{source.path} holds no samples below its header: export it again")
    rows = [cells_of(line.text, delimiter) for line in body]
    return Layout(delimiter, body[0].number, names, [""] * len(names), rows)


def load_probe(
    source: Source, layout: Layout, index: int, radix: int | None, width: int | None
) -> Block:
    """One column of a logic analyser's words. `radix` and `width` are what the file declares."""

    def parse(read: Cells) -> Block:
        return parse_cells(source, read, radix, width, is_probe=True)

    return load_columns(source, layout, [index], parse)
