"""matplotlib as all figures use it: without pyplot or global state, and with names never read as markup."""

import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

FONT_SIZE = 9
CHARACTER = 0.6 * FONT_SIZE / 72
"""A generous mean width, in inches. Margins come from it, as a layout engine would draw each figure twice."""
_STYLE: Any = {
    "font.size": FONT_SIZE,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "schedlab",
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": FONT_SIZE + 1,
    "axes.titlelocation": "left",
    "axes.titley": 1.01,
    "axes.axisbelow": True,
    "grid.color": "#E4E4E4",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "savefig.bbox": None,
}
_UNDATED: dict[str, Any] = {
    "svg": {"Date": None, "Creator": None, "Type": None, "Format": None},
    "pdf": {"CreationDate": None},
    "png": {},
}


@contextmanager
def canvas(width: float, height: float, margins: tuple[float, float, float, float]) -> Iterator[Axes]:
    """Axes of that size in inches, with margins to the left, below, to the right and above."""
    left, below, right, above = margins
    across, up = left + width + right, below + height + above
    logging.getLogger("fontTools").setLevel(logging.WARNING)
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield Figure((across, up)).add_axes((left / across, below / up, width / across, height / up))


def image(axes: Axes, suffix: str) -> bytes:
    """The same figure always gives the same bytes."""
    buffer, figure = io.BytesIO(), axes.get_figure(root=True)
    assert figure is not None
    figure.savefig(buffer, format=suffix, dpi=160, metadata=_UNDATED[suffix])
    return buffer.getvalue()


def tick(value: float) -> str:
    return f"{value:,.10g}" if value == 0 or 1e-4 <= abs(value) < 1e8 else f"{value:.6g}"
