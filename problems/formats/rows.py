"""The lines of whole numbers that benchmark files are made of."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from problems.errors import InputError
from problems.formats.numbers import is_number, number
from problems.formats.text import about

_DIGITS = re.compile(r"[0-9\s]+")
_RULE = re.compile(r"[-+*=_\s,;]*(?:EOF[-+*=_\s,;]*)?")
_COMMENT = re.compile(r"#(?!(?:DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)(?:[\s,;\"]|$)).*")
"""A spreadsheet's error is none: its row would be lost."""
_QUOTED_NUMBERS = re.compile(r'^(?:"[\d.]*+"[ \t,;]*+)++$', re.MULTILINE)

Line = tuple[int, str]


class Row(NamedTuple):
    """The whole numbers on one line of a file."""

    line: int
    values: list[int]


def content_lines(text: str) -> list[Line]:
    """Numbered lines, without `#` comments, empty lines and rules such as `*****`."""
    text = _QUOTED_NUMBERS.sub(lambda line: line[0].replace('"', ""), _COMMENT.sub("", text))
    lines = enumerate(map(str.strip, text.split("\n")), 1)
    return [(index, line) for index, line in lines if not _RULE.fullmatch(line)]


def is_caption(line: str) -> bool:
    """Whether the line is words. One with a single slip among its numbers is not."""
    tokens = re.findall(r"[^\s,;]+", line)
    return 2 * sum(map(is_number, tokens)) < len(tokens) or sum(not is_number(t) for t in tokens) > 1


def number_rows(lines: Sequence[Line]) -> list[Row]:
    """The rows below any captions. Commas separate values if they do so on the first row."""
    first = next((index for index, (_, line) in enumerate(lines) if not is_caption(line)), len(lines))
    commas = first < len(lines) and re.fullmatch(r"\d+(?:\s*+,\s*+\d*+)++", lines[first][1])
    return [whole_numbers(index, line.replace(",", " ") if commas else line) for index, line in lines[first:]]


def whole_numbers(index: int, line: str) -> Row:
    """The numbers in `line`, which is line `index` of its file. Anything else on it is refused."""
    tokens = line.replace(";", " ").split()
    if _DIGITS.fullmatch(line) and max(map(len, tokens), default=0) < 20:
        return Row(index, list(map(int, tokens)))
    with about(f"line {index}"):
        values = [number(token) for token in tokens]
        for token, value in zip(tokens, values, strict=True):
            if not isinstance(value, int) or value < 0:
                raise InputError(f"{token!r} must be a whole number, not below 0")
    return Row(index, list(map(int, values)))


def matrix(rows: Sequence[Row], height: int, width: int, what: str) -> list[list[int]]:
    """Require `height` rows of `width` numbers."""
    for row in rows[:height]:
        if len(row.values) != width:
            raise InputError(
                f"line {row.line} has {len(row.values)} numbers, but a row of {what} has {width}"
            )
    require_rows(rows, height, what)
    return [row.values for row in rows]


def require_rows(rows: Sequence[Row], height: int, what: str) -> None:
    if len(rows) > height:
        raise InputError(
            f"line {rows[height].line}: more than the {height} rows of {what} that the sizes promise"
        )
    if len(rows) < height:
        raise InputError(f"there are {len(rows)} rows of {what}, but the sizes promise {height}")


def sizes(rows: Sequence[Row], what: str) -> tuple[int, int]:
    """The two numbers of the first row."""
    if not rows:
        raise InputError(f"a line with the numbers of {what} is missing")
    if len(rows[0].values) != 2:
        raise InputError(
            f"line {rows[0].line} must have two numbers, of {what}, but has {len(rows[0].values)}"
        )
    return rows[0].values[0], rows[0].values[1]


def flat(rows: Iterable[Row]) -> list[int]:
    return [value for row in rows for value in row.values]
