"""Tells the benchmark formats apart: by their captions, or else by the shape of their rows of numbers."""

import re
from collections.abc import Sequence
from typing import Any

from problems.errors import InputError
from problems.formats import bare, projects, shops, tardiness
from problems.formats.best_values import VALUES_NOT_INSTANCE
from problems.formats.flexible_shops import with_whole_flexibility
from problems.formats.flow_shops import has_flow_shop_caption
from problems.formats.minizinc_shops import is_minizinc_shop, minizinc_shop
from problems.formats.psplib_values import psplib_columns
from problems.formats.rows import Line, Row, content_lines, flat, is_caption, number_rows
from problems.formats.text import warn
from problems.registry import is_shipped

_HEAD = 2**18
"""A format is recognised from this many characters."""
_ANY_MINIZINC = re.compile(r"^[ \t]*\w+[ \t]*=\s*(array\dd\s*\(|\[)[^;]*;", re.MULTILINE)
_COMMENTED_OPEN_SHOP = re.compile(
    r"^#\s*processing times[^#]*^#\s*machines\W*$", re.MULTILINE | re.IGNORECASE
)
_END_OF_ROUTE = re.compile(r"(?<=\d)[ \t]+-1[ \t]+-1[ \t]*$", re.MULTILINE)


def read_captioned(
    text: str, problem: str | None, source: object = "the file"
) -> list[dict[str, Any]] | None:
    """The instances of a file whose words give its format away, or None. Warnings name the `source`."""
    if projects.is_minizinc(text[:_HEAD]):
        return [projects.minizinc(text)]
    if is_minizinc_shop(text[:_HEAD]):
        return [minizinc_shop(text, problem, source)]
    lines = content_lines(text[:_HEAD])
    if projects.is_psplib(lines):
        return [projects.psplib(text)]
    if shops.is_taillard(lines):
        return shops.taillard(content_lines(text), problem)
    if shops.is_collection(lines, ruled="+++" in text):
        return shops.collection(content_lines(text))
    if psplib_columns(lines):
        raise InputError(VALUES_NOT_INSTANCE)
    projects.refuse_time_lags(lines)
    if _ANY_MINIZINC.search(text[:4096]):
        raise InputError(
            "this is MiniZinc data of a model other than rcpsp, jobshop and openshop, which is not covered"
        )
    return None


def is_psplib_optima(lines: Sequence[Line]) -> bool:
    """Whether an early line is the header of a file such as `j30opt.sm`."""
    return psplib_columns(lines)[:1] == ["makespan"]


def starts_with_numbers(text: str) -> bool:
    """Whether numbers come before any words, comments aside."""
    return any(not is_caption(line) for _, line in content_lines(text[:_HEAD])[:1])


def read_bare(
    text: str, stem: str, problem: str | None, jobs: Any, source: object = "the file"
) -> list[dict[str, Any]]:
    """The instances of a file that is numbers only. `jobs` is their size, where the format leaves it out."""
    written = content_lines(_END_OF_ROUTE.sub("", text) if problem in (None, "job_shop") else text)
    lines = with_whole_flexibility(written) if problem in (None, "flexible_job_shop") else written
    rows = number_rows(lines)
    if not rows:
        first = text.strip().partition("\n")[0]
        raise InputError(
            f"not JSON, a table of jobs or a known benchmark format; it starts with {first!r:.60}"
        )
    if problem is None:
        problem = "flexible_job_shop" if lines != written else _told_problem(text, rows, stem, source)
    if problem is None:
        return [_recognised(rows, source)]
    if problem == "machine":
        return tardiness.read_sets(rows, stem, jobs, source)
    if problem not in bare.PROBLEMS or not is_shipped(problem):
        hint = (
            f"; {tardiness.IF_COUPLED}" if problem == "coupled_task" and tardiness.are_triples(rows) else ""
        )
        raise InputError(f"{problem} needs JSON, or a table with a header line; these are bare numbers{hint}")
    if problem == "open_shop" and has_flow_shop_caption(text):
        warn(f"{source}: the caption is that of Taillard's flow shops, for which pass --problem flow_shop")
    return [bare.read_as(rows, problem, source)]


def _told_problem(text: str, rows: Sequence[Row], stem: str, source: object) -> str | None:
    """The problem that the file's name, its comments or the ranges of the OR-Library's sets give away."""
    if len(rows[0].values) != 2 and (tardiness.recognised_size(flat(rows)) or tardiness.named_size(stem)):
        if bare.fits(rows, "flexible_job_shop"):
            warn(
                f"{source}: read as weighted tardiness, but the numbers also fit --problem flexible_job_shop"
            )
        return "machine"
    if tardiness.VALUES_NAME.fullmatch(stem):
        raise InputError(VALUES_NOT_INSTANCE)
    if _COMMENTED_OPEN_SHOP.search(text[:_HEAD]) and len(rows) == 1 + 2 * rows[0].values[0]:
        raise InputError(shops.LOOK_ALIKE)
    by_machine = [len(rows[-1].values), len(rows) - 1] == rows[0].values[:2]
    return "flow_shop" if by_machine and has_flow_shop_caption(text) else None


def _recognised(rows: Sequence[Row], source: object) -> dict[str, Any]:
    try:
        return bare.recognise(rows, source)
    except InputError as error:
        if size := tardiness.suggested_size(rows):
            raise InputError(
                f"{error}; for the OR-Library's durations, weights and due dates, "
                f"pass --problem machine --set jobs={size}"
            ) from None
        raise
