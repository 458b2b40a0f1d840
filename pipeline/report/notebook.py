"""A result folder in a notebook. Showing it writes no file."""

from pathlib import Path

from pipeline.report.charts import charts
from pipeline.report.contents import report_of
from pipeline.report.files import PAGE
from pipeline.report.inputs import read_inputs
from pipeline.report.lead import leading
from pipeline.report.sweeps import open_folders, read_sweeps


def folder_html(path: Path) -> str:
    """What the `Report` of the folder, as it is now, shows of itself."""
    from pipeline.report.draw import draw

    folders = open_folders([path])
    inputs = read_inputs(list(folders.values()), None)
    sweeps = read_sweeps(folders, inputs.best_values, inputs.published)
    report = report_of(sweeps, inputs)
    undrawn = [
        (chart, None) for chart in charts(sweeps.runs, report.contests, inputs.spec, report.warnings.append)
    ]
    for index, contest in enumerate(report.contests):
        if lead := leading(undrawn, index, contest):
            report.figures.append((lead[0], draw(lead[0], ["svg"])[0]))
    report.files = [page for page in [path / PAGE] if page.is_file()]
    return report._repr_html_()
