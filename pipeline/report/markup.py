"""HTML from the templates, in which all text is escaped."""

import base64
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import yaml

from pipeline.report import palette, wording

TEMPLATES = Path(__file__).with_name("templates")
MOST_ITEMS = 200
"""Of one kind of notice."""
CONFIG_LENGTH = 50_000


def render(template: str, **values: Any) -> str:
    """Text that UTF-8 cannot hold becomes a question mark."""
    return _environment().get_template(template).render(values).encode(errors="replace").decode()


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"most": MOST_ITEMS, "palette": palette}
    environment.filters |= {
        "shown": wording.shown,
        "number": wording.number,
        "counted": wording.counted,
        "brief": lambda value: wording.DASH if value is None else f"{value:.12g}",
        "base64": lambda data: base64.b64encode(data).decode(),
        "yaml": lambda data: yaml.safe_dump(data, sort_keys=False, allow_unicode=True)[:CONFIG_LENGTH],
    }
    return environment
