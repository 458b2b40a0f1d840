"""Names stay text in every output, and the LaTeX compiles."""

import csv
import html
import io
import re
import subprocess
import zlib
from xml.etree import ElementTree

import pytest
from fontTools import subset
from fontTools.ttLib import TTFont
from markdown_it import MarkdownIt
from rich.console import Console

from pipeline.report.build import write_report
from pipeline.report.latex import latex
from tests.pipeline.report.folders import run, table, write_folder
from tests.pipeline.report.test_typesetting import labelled
from tests.support import require

NAMES = ["a_b & <i>%", "=1+1", "[bold]$x^2$ #1", "_*a*|`b`\\{~}", "(é β 中) --", "@</script>\x1b[2J"]
PRINTED = [name.replace("\x1b", "\\x1b") for name in NAMES]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    path = tmp_path_factory.mktemp("report")
    rows = [
        run(
            solver, instance, "optimal", size - 4, (1 + size) / (1 + rank), size=size, instance_class=instance
        )
        | {"solver_key": solver, "message": instance}
        for size, instance in enumerate(NAMES)
        for rank, solver in enumerate(NAMES)
    ]
    rows[-1] |= {"status": "error", "log": "<script>alert(1)</script>"}
    tables = {"across": {"title": NAMES[0], "rows": "instance", "statistics": ["objective", "time", "gap"]}}
    printed = io.StringIO()
    write_report([write_folder(path, rows)], path, Console(file=printed, width=200), {"tables": tables})
    (path / "printed.txt").write_text(printed.getvalue())
    return path


def test_terminal(out):
    printed = (out / "printed.txt").read_text()
    assert all(name in printed for name in PRINTED)
    assert "\x1b" not in printed


def test_csv_holds_no_formula_and_keeps_numbers(out):
    with (out / "tables/across.csv").open() as file:
        header, *rows = csv.reader(file)
    assert [row[0] for row in rows] == [f"'{name}" if name[0] in "=@" else name for name in PRINTED]
    assert header[4] == "'=1+1 / objective"
    assert float(rows[0][1]) == -4


def test_markdown(out):
    rendered = MarkdownIt().enable("table").render((out / "tables/across.md").read_text())
    assert re.findall(r"<tr>\n<td>(.*)</td>", rendered) == [html.escape(name) for name in PRINTED]


@pytest.mark.parametrize("figure", ["profile", "solved", "gap", "scaling", "scatter"])
def test_figures(out, figure):
    text = "\n".join(ElementTree.parse(out / f"figures/{figure}.svg").getroot().itertext())
    assert all(name in text for name in (PRINTED[3:5] if figure == "scatter" else PRINTED))
    pdf = (out / f"figures/{figure}.pdf").read_bytes()
    assert pdf.startswith(b"%PDF")
    assert b"/Type3" not in pdf


def test_a_pdf_embeds_its_font_without_layout_tables(out):
    streams = re.findall(rb"stream\n(x.*?)\nendstream", (out / "figures/gap.pdf").read_bytes(), re.DOTALL)
    contents = [zlib.decompress(stream) for stream in streams]
    fonts = [TTFont(io.BytesIO(content)) for content in contents if b"glyf" in content]
    assert fonts
    assert not any("GPOS" in font for font in fonts)
    assert "GPOS" not in subset.Options().drop_tables


def test_the_page_is_escaped_and_self_contained(out):
    page = (out / "report.html").read_text()
    assert all(f">{html.escape(name)}</td>" in page for name in PRINTED)
    assert page.count("<script") == page.count("</script>") == 4
    assert "<i>" not in page
    assert all(
        link.startswith(("#", "data:", "tables/", "figures/"))
        for link in re.findall(r'(?:src|href)="([^"]*)"', page)
    )
    assert page.count('class="gantt"') == len(NAMES)


def test_latex_compiles_with_booktabs_alone(out, tmp_path):
    require("pdflatex", "pdftotext")
    long = table(
        [run("a", instance, "optimal", 1) for instance in range(500)], rows="instance", statistics="gap"
    )
    tables = [path.read_text() for path in sorted(out.glob("tables/*.tex"))] + [latex(long)]
    tables.append(latex(labelled(math=True)))
    body = "\\clearpage\n".join(tables)
    (tmp_path / "paper.tex").write_text(
        f"\\documentclass{{article}}\\usepackage{{booktabs}}\\begin{{document}}\n{body}\\end{{document}}\n"
    )
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    assert "Float too large" not in done.stdout
    assert "Overfull" not in done.stdout
    text = subprocess.check_output(["pdftotext", "-layout", "paper.pdf", "-"], cwd=tmp_path, text=True)
    assert all(part in text for part in ("b & <i>%", "=1+1", "[bold]$x", "[U+4E2D]) --", "499"))
    assert "\\textbf{0.167}" in (out / "tables/across.tex").read_text()
