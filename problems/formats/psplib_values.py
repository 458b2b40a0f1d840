"""PSPLIB's tables: optima (`j30opt.sm`), heuristic makespans (`j60hrs.sm`) and bounds (`j90lb.sm`)."""

import re
from collections.abc import Iterator, Sequence

from problems.errors import InputError
from problems.formats.rows import Line, content_lines, whole_numbers

INFEASIBLE = 16384
"""Stands for the makespan of an instance that has no schedule."""
_HEADER = re.compile(r"par\S*\s+inst(?:ance)?\.?\s+(makespan|ub\s+lb|lb\s+ub)\b.*", re.IGNORECASE)
_COLUMNS = {"ub": "upper", "lb": "lower"}


def psplib_columns(lines: Sequence[Line]) -> list[str]:
    """The headings of the values behind parameter and instance; none if no early line is such a header."""
    headers = (_HEADER.fullmatch(line) for _, line in lines[:50])
    return next((header[1].lower().split() for header in headers if header), [])


def psplib_rows(text: str, stem: str) -> Iterator[tuple[str, str, dict[str, float]]]:
    """Each row's line, its instance, and its `lower`, `upper` or `optimum`. An infeasible one has none."""
    lines = content_lines(text)
    header = next(index for index, (_, line) in enumerate(lines) if _HEADER.fullmatch(line))
    preamble = "\n".join(line for _, line in lines[:header])
    name = _set_name(preamble, stem)
    # Only the exact method's tables have its time.
    proven = "hrs" not in stem.lower() and re.search("cpu|sec|time", lines[header][1], re.IGNORECASE)
    columns = [_COLUMNS.get(title, "optimum" if proven else "upper") for title in psplib_columns(lines)]
    for line, content in lines[header + 1 :]:
        if not content[0].isdigit():
            continue
        cells = re.sub(r",(?=\s|$)|\*", " ", content).split()
        if len(cells) < 2 + len(columns) or (columns == ["optimum"] and len(cells) != 4):
            raise InputError(
                f"line {line} does not have the columns of the header on line {lines[header][0]}"
            )
        parameter, instance, *values = whole_numbers(line, " ".join(cells[: 2 + len(columns)])).values
        given = {} if INFEASIBLE in values else dict(zip(columns, map(float, values), strict=True))
        yield f"line {line}", f"{name}{parameter}_{instance}", given


def _set_name(preamble: str, stem: str) -> str:
    """Such as `j30`, with which the names of its instances begin."""
    found = (
        re.search(r"Instance Set[ \t]*:[ \t]*(\w+)", preamble, re.IGNORECASE)
        or re.search(r"\b([a-z]\d+)\.[sm]m\.(?:tgz|zip)", preamble, re.IGNORECASE)
        or re.match(r"([a-z]\d+)(?:opt|lb|hrs)", stem, re.IGNORECASE)
    )
    if not found:
        raise InputError(
            "neither the text nor the file's name says which of PSPLIB's sets this is; name it as j60lb.sm"
        )
    return found[1].lower()
