"""Instances from any supported file. The format is recognised from the content."""

import reprlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from problems.errors import InputError, unknown
from problems.formats.documents import describe, read_yaml
from problems.formats.json_text import looks_like_json, parse_json
from problems.formats.text import about, read_text
from problems.instance import Instance
from problems.registry import problem_class, problem_names

Entry = tuple[str, Any]
"""Where in its file an instance stands, and its JSON form."""


def read_instances(
    path: Path, problem: str | None = None, settings: Mapping[str, Any] | None = None
) -> list[Instance]:
    """Every instance in the file. `settings` replace instance-wide values.

    An unnamed instance gets the file's stem, followed by `_1`, `_2`, ... if the file holds several.
    """
    path, settings = Path(path), dict(settings or {})
    if problem is not None:
        problem_class(problem)
    if path.suffix.lower() in (".yaml", ".yml"):
        import yaml

        entries = _unwrap([(1, yaml.safe_load(read_yaml(path)))])
    else:
        text = read_text(path)
        with about(path):
            entries = _entries(text, path, problem, settings)
    if not entries:
        raise InputError(f"{path}: the file holds no instance")
    instances = []
    for number, (place, data) in enumerate(entries, 1):
        several = len(entries) > 1
        with about(f"{path}, {place}" if several else path):
            name = f"{path.stem}_{number}" if several else path.stem
            instances.append(parse_instance(_complete(data, name, problem, settings)))
    return instances


def parse_instance(data: Mapping[str, Any]) -> Instance:
    """The instance that a JSON form describes."""
    if not isinstance(data, Mapping):
        raise InputError(f"an instance is an object with named fields, not {reprlib.repr(data)}")
    problem = data.get("problem")
    if problem is None:
        for key in data:
            if "did you mean" in (hint := unknown("field", str(key)[:60], ["problem"])):
                raise InputError(hint)
        raise InputError(f"no 'problem' is named; add it or pass --problem: {', '.join(problem_names())}")
    model = problem_class(problem[:60] if isinstance(problem, str) else reprlib.repr(problem))
    try:
        return model.model_validate(dict(data))
    except ValidationError as error:
        raise InputError(describe(error, model)) from None


def _entries(text: str, path: Path, problem: str | None, settings: dict[str, Any]) -> list[Entry]:
    if looks_like_json(text) or path.suffix.lower() in (".json", ".jsonl"):
        return _unwrap(parse_json(text))
    raise InputError("the format is not recognised")


def _unwrap(values: list[tuple[int, Any]]) -> list[Entry]:
    """Open lists of instances, and records that hold one under `instance`."""
    entries = []
    for line, value in values:
        listed = isinstance(value, list)
        for index, item in enumerate(value if listed else [value], 1):
            wrapped = (
                isinstance(item, dict) and "problem" not in item and isinstance(item.get("instance"), dict)
            )
            entries.append(
                (f"item {index}" if listed else f"line {line}", item["instance"] if wrapped else item)
            )
    return entries


def _complete(data: Any, name: str, problem: str | None, settings: Mapping[str, Any]) -> Any:
    if not isinstance(data, dict):
        return data
    if problem is not None and data.get("problem", problem) != problem:
        raise InputError(
            f"the file's problem is {reprlib.repr(data['problem'])}, but {problem!r} was asked for"
        )
    own_name = data.get("name")
    named = {"name": name if own_name in (None, "") else own_name}
    return {**data, **named, **({"problem": problem} if problem else {}), **settings}
