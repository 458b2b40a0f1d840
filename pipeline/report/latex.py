"""Tables as LaTeX. They need the booktabs package and no other, and hold only ASCII."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from itertools import accumulate

from pipeline.report.table import Cell, Table

PAGE_ROWS = 40
SIZES = ((74, r"\small"), (82, r"\footnotesize"), (118, r"\scriptsize"))
"""The characters of a line at each size: in the text of the article class, and last on a whole page."""
HEADING_WIDTH = 9
LABEL_WIDTH = 28
"""A longer label is wrapped."""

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
    "\N{DAGGER}": r"$\dagger$",
    "\N{DOUBLE DAGGER}": r"$\ddagger$",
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
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"


def latex(table: Table) -> str:
    """One float, or several where the table is too long or too wide for a page."""
    widths = [_width(table, column) for column in range(len(table.header))]
    stubs = list(range(table.stubs))
    panels = table.panels(widths, max(SIZES[-1][0] - sum(widths[: table.stubs]), 20))
    widest = max(sum(widths[column] for column in stubs + panel) for panel in panels)
    size = next((command for room, command in SIZES if widest <= room), SIZES[-1][1])
    parts = [(rows, panel) for panel in panels for rows in _pages(table)]
    lines = [r"% Needs \usepackage{booktabs}"]
    for index, (rows, panel) in enumerate(parts):
        label = re.sub(r"[^\w.-]", "-", table.name, flags=re.ASCII)
        caption = f"\\caption{{{escaped(table.title)}{' (continued)' * (index > 0)}}}"
        lines += [r"\begin{table}[htbp]", r"\centering", *[r"\addtocounter{table}{-1}"] * (index > 0)]
        lines += [caption + f"\\label{{tab:{label}}}" * (index == 0), size + r"\setlength{\tabcolsep}{4pt}"]
        # The box centres a table that reaches into the margins.
        tabular = _tabular(table, stubs + panel, rows)
        lines += [r"\makebox[\linewidth]{%", *tabular, r"\unskip}"] if widest > SIZES[0][0] else tabular
        if table.all_notes:
            lines.append(r"\par\smallskip{\footnotesize " + escaped(" ".join(table.all_notes)) + r"\par}")
        lines.append(r"\end{table}")
        # LaTeX holds only so many floats that it has not yet placed.
        lines += [r"\clearpage"] * (index % 10 == 9)
    return "\n".join(lines) + "\n"


def _pages(table: Table) -> Iterator[range]:
    start, used = 0, 0
    for row, cells in enumerate(table.rows):
        height = max((len(_lines(cell.text, LABEL_WIDTH)) for cell in cells[: table.stubs]), default=1)
        used += height
        if used > PAGE_ROWS and row > start:
            yield range(start, row)
            start, used = row, height
    yield range(start, len(table.rows))


def _width(table: Table, column: int) -> int:
    path, cells = table.header[column], [row[column] for row in table.rows]
    under = sum(other[:-1] == path[:-1] for other in table.header)
    above = -(-max(map(len, _lines(path[-2], LABEL_WIDTH))) // under) if len(path) > 1 else 0
    body = max((len(cell.text) + len(cell.mark) for cell in cells), default=0)
    return 2 + max(above, *map(len, _lines(path[-1], HEADING_WIDTH)), min(body, LABEL_WIDTH))


def _lines(text: str, width: int) -> list[str]:
    """Broken after a space or a comma, or before a bracket."""
    lines = [""]
    for word in re.split(r"(?<=[ ,])|(?=\[)", text) if len(text) > width else [text]:
        if lines[-1] and len(lines[-1]) + len(word.rstrip()) > width:
            lines.append("")
        lines[-1] += word
    return [line.rstrip() for line in lines]


def _stacked(text: str, width: int, side: str, anchor: str = "b") -> str:
    lines = [escaped(line) for line in _lines(text, width)]
    if len(lines) == 1:
        # A rule above would take a leading parenthesis for its option.
        return re.sub(r"^\(", "{(}", lines[0])
    return f"\\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}" + r"\\".join(lines) + r"\end{tabular}"


def _tabular(table: Table, columns: list[int], rows: range) -> list[str]:
    sides = ["l" if column < table.stubs else "r" for column in columns]
    lines = [f"\\begin{{tabular}}{{{''.join(sides)}}}", r"\toprule"]
    for level in range(len(table.header[0]) - 1):
        spans = table.spans(level, columns)
        groups = [f"\\multicolumn{{{n}}}{{c}}{{{_stacked(text, LABEL_WIDTH, 'c')}}}" for text, n in spans]
        ends = zip(spans, accumulate(n for _, n in spans), strict=True)
        rules = [f"\\cmidrule(lr){{{end - n + 1}-{end}}}" for (text, n), end in ends if text]
        lines += [" & ".join(groups) + r" \\", "".join(rules)]
    headings = [
        _stacked(table.header[c][-1], HEADING_WIDTH, side) for c, side in zip(columns, sides, strict=True)
    ]
    lines += [" & ".join(headings) + r" \\", r"\midrule"]
    for row in rows:
        first, cells = row == rows[0], table.rows[row]
        labels = [cells[column].text if first else table.stub(row, column) for column in range(table.stubs)]
        texts = [_stacked(label, LABEL_WIDTH, "l", "t") for label in labels]
        texts += [_cell(cells[column]) for column in columns[table.stubs :]]
        lines += [r"\midrule"] * (row in table.rules and not first) + [" & ".join(texts) + r" \\"]
    return [*filter(None, lines), r"\bottomrule", r"\end{tabular}"]


def _cell(cell: Cell) -> str:
    text = escaped(cell.text)
    if cell.value is not None:
        text = re.sub(r"(?<![e\d])-(?=\d)", "$-$", text)
    text = f"\\textbf{{{text}}}" if cell.bold else text
    return f"{text}\\textsuperscript{{{escaped(cell.mark)}}}" if cell.mark else text
