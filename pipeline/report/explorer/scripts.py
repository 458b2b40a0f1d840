"""The page's scripts: our own modules, and plotly.js from the installed package."""

import base64
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

from pipeline.report.explorer.packs import packed
from pipeline.report.markup import TEMPLATES


@cache
def modules() -> dict[str, str]:
    """An import map, by which the modules of templates/scripts find each other within the one file."""
    found = {}
    for path in sorted((TEMPLATES / "scripts").glob("*.js")):
        source = path.read_bytes() + f"//# sourceURL={path.name}\n".encode()
        found[path.stem] = "data:text/javascript;base64," + base64.b64encode(source).decode()
    return found


@cache
def plotly() -> str:
    """Packed. The Python package is not imported."""
    path = distribution("plotly").locate_file("plotly/package_data/plotly.min.js")
    return packed(Path(str(path)).read_bytes())
