"""Tables as LaTeX. They need the booktabs package and no other, and hold only ASCII."""

import re
import unicodedata
from functools import cache
from itertools import accumulate

from pipeline.report.table import Cell, Table

PAGE_ROWS = 40
SIZES = ((70, r"\small"), (82, r"\footnotesize"), (100, r"\scriptsize"))
"""The characters that fit the text width of the article class, at each size."""
HEADING_WIDTH = 9

_SPECIAL = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    # After the end of a row, LaTeX would read these as its options.
    **{character: f"{{{character}}}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "\N{EN DASH}": r"\textendash{}",
    "\N{EM DASH}": r"\textemdash{}",
    "\N{DAGGER}": r"\dag{}",
    "\N{DOUBLE DAGGER}": r"\ddag{}",
    "\N{HORIZONTAL ELLIPSIS}": r"\dots{}",
    "\N{MULTIPLICATION SIGN}": r"$\times$",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "\N{MICRO SIGN}": r"$\mu$",
    **dict(
        zip(
            "≤≥≠±∞∑→·",
            (f"$\\{n}$" for n in ["le", "ge", "ne", "pm", "infty", "sum", "to", "cdot"]),
            strict=True,
        )
    ),
    **dict(zip("ßøØłŁæÆ", (f"\\{n}{{}}" for n in ["ss", "o", "O", "l", "L", "ae", "AE"]), strict=True)),
    **{digit: f"\\textsuperscript{{{value}}}" for value, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"


def escaped(text: str) -> str:
    """A character that pdfLaTeX cannot set is spelt as its code point."""
    return re.sub(
        r"(?<=-)(?=-)|(?<=')(?=')", "{}", "".join(map(_character, unicodedata.normalize("NFC", text)))
    )


@cache
def _character(character: str) -> str:
    if character in _SPECIAL or " " <= character <= "~":
        return _SPECIAL.get(character, character)
    if character in _GREEK:
        name = unicodedata.name(character).split()[-1].replace("LAMDA", "LAMBDA")
        return f"$\\{name.lower() if character.islower() else name.capitalize()}$"
    letter, *accents = unicodedata.normalize("NFD", character)
    if letter.isascii() and letter.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"


def latex(table: Table) -> str:
    """One float, or several where the table is too long or too wide for a page."""
    widths = [_width(table, column) for column in range(len(table.header))]
    stubs = list(range(table.stubs))
    panels = table.panels(widths, max(SIZES[-1][0] - sum(widths[: table.stubs]), 30))
    widest = max(sum(widths[column] for column in stubs + panel) for panel in panels)
    size = next((command for room, command in SIZES if widest <= room), SIZES[-1][1])
    parts = [(start, panel) for panel in panels for start in range(0, max(len(table.rows), 1), PAGE_ROWS)]
    lines = [r"% Needs \usepackage{booktabs}"]
    for index, (start, panel) in enumerate(parts):
        label = re.sub(r"[^\w.-]", "-", table.name, flags=re.ASCII)
        caption = f"\\caption{{{escaped(table.title)}{' (continued)' * (index > 0)}}}"
        lines += [r"\begin{table}[htbp]", r"\centering", caption + f"\\label{{tab:{label}}}" * (index == 0)]
        lines += [size + r"\setlength{\tabcolsep}{4pt}", *_tabular(table, stubs + panel, start)]
        if table.all_notes:
            lines.append(r"\par\smallskip{\footnotesize " + escaped(" ".join(table.all_notes)) + r"\par}")
        lines.append(r"\end{table}")
        # LaTeX holds only so many floats that it has not yet placed.
        lines += [r"\clearpage"] * (index % 10 == 9)
    return "\n".join(lines) + "\n"


def _width(table: Table, column: int) -> int:
    path = table.header[column]
    under = sum(other[:-1] == path[:-1] for other in table.header)
    above = -(-len(path[-2]) // under) if len(path) > 1 else 0
    return 2 + max(above, *map(len, _lines(path[-1])), *(len(str(row[column])) for row in table.rows))


def _lines(heading: str) -> list[str]:
    lines = [""]
    for word in heading.split(" "):
        if lines[-1] and len(lines[-1]) + len(word) >= HEADING_WIDTH:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".lstrip()
    return lines


def _tabular(table: Table, columns: list[int], start: int) -> list[str]:
    sides = ["l" if column < table.stubs else "r" for column in columns]
    lines = [f"\\begin{{tabular}}{{{''.join(sides)}}}", r"\toprule"]
    for level in range(len(table.header[0]) - 1):
        spans = table.spans(level, columns)
        lines.append(
            " & ".join(f"\\multicolumn{{{n}}}{{c}}{{{escaped(text)}}}" for text, n in spans) + r" \\"
        )
        ends = zip(spans, accumulate(n for _, n in spans), strict=True)
        lines.append("".join(f"\\cmidrule(lr){{{end - n + 1}-{end}}}" for (text, n), end in ends if text))
    headings = [_heading(table.header[column][-1], side) for column, side in zip(columns, sides, strict=True)]
    lines += [" & ".join(headings) + r" \\", r"\midrule"]
    for row in range(start, min(start + PAGE_ROWS, len(table.rows))):
        cells = [_cell(table.rows[row][column]) for column in columns]
        if row > start:
            cells[: table.stubs] = [escaped(table.stub(row, column)) for column in range(table.stubs)]
            lines += [r"\midrule"] * (row in table.rules)
        # A rule would take a leading parenthesis for its option.
        lines.append(re.sub(r"^\(", "{(}", " & ".join(cells)) + r" \\")
    return [*filter(None, lines), r"\bottomrule", r"\end{tabular}"]


def _heading(text: str, side: str) -> str:
    lines = [escaped(line) for line in _lines(text)]
    return f"{{{lines[0]}}}" if len(lines) == 1 else f"\\shortstack[{side}]{{" + r"\\".join(lines) + "}"


def _cell(cell: Cell) -> str:
    text = escaped(cell.text)
    if cell.value is not None:
        text = re.sub(r"(?<![e\d])-(?=\d)", "$-$", text)
    text = f"\\textbf{{{text}}}" if cell.bold else text
    return f"{text}\\textsuperscript{{{escaped(cell.mark)}}}" if cell.mark else text
