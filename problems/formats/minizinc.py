"""The assignments of a MiniZinc data file, `.dzn`."""

import re
from collections.abc import Sequence

from problems.errors import InputError, unknown
from problems.formats.rows import Line, whole_numbers


class Assignments:
    """`given[name]` is the line and the text of that parameter's value."""

    def __init__(self, text: str) -> None:
        text = re.sub(r"%.*|/\*(?s:.*?)(?:\*/|\Z)", lambda comment: "\n" * comment[0].count("\n"), text)
        self._given: dict[str, Line] = {}
        end = 1
        for statement in text.split(";"):
            end += statement.count("\n")
            line = end - statement.lstrip().count("\n")
            name, _, value = map(str.strip, statement.partition("="))
            if name in self._given:
                raise InputError(f"line {line}: {name:.40} is given twice")
            if name:
                self._given[name] = line, value
        self.names = self._given.keys()

    def __getitem__(self, name: str) -> Line:
        return self._given[name]

    def require(self, needed: Sequence[str], optional: Sequence[str] = ()) -> None:
        """Any other parameter is refused, since it would stand for a rule of another problem."""
        for name, (line, _) in self._given.items():
            if name not in (*needed, *optional):
                raise InputError(f"line {line}: {unknown('parameter', name[:40], [*needed, *optional])}")
        for name in needed:
            if name not in self._given:
                raise InputError(f"the parameter {name} is missing, or the semicolon before it")

    def numbers(self, name: str, part: str, expected: int | None = None) -> list[int]:
        """Those in `part` of a parameter's value."""
        row = whole_numbers(self._given[name][0], re.sub(r"[\[\],]", " ", part))
        if expected is not None and len(row.values) != expected:
            raise InputError(
                f"line {row.line}: {name} has {len(row.values)} numbers where {expected} are due"
            )
        return row.values

    def matrix(self, name: str, height: int, width: int) -> list[list[int]]:
        """Written as `[| ... | ... |]`, or as `array2d(rows, columns, [...])`."""
        value = self._given[name][1]
        wrapped = re.fullmatch(r"array2d\s*\([^\[]*(\[.*\])\s*\)", value, re.DOTALL)
        if not wrapped:
            for row in filter(str.strip, value.strip("[]").split("|")):
                self.numbers(name, row, width)
        numbers = self.numbers(name, wrapped[1] if wrapped else value.replace("|", " "), height * width)
        return [numbers[start : start + width] for start in range(0, len(numbers), max(width, 1))]
