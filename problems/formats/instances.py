"""Instances from any supported file. The format is recognised from the content."""

import reprlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from problems.errors import InputError, unknown
from problems.formats.documents import Location, dotted, faults, read_yaml, summarise
from problems.formats.json_text import looks_like_json, parse_json
from problems.formats.source import Source, set_source
from problems.formats.text import about, read_text
from problems.instance import Instance
from problems.registry import is_shipped, problem_class, problem_names


class _Entry(NamedTuple):
    """An instance's JSON form, its place in its file, and for a table each job's line."""

    data: Any
    place: str
    lines: Sequence[int] = ()


def read_instances(
    path: Path, problem: str | None = None, settings: Mapping[str, Any] | None = None
) -> list[Instance]:
    """Every instance in the file. `settings` replace instance-wide values.

    An unnamed instance gets the file's stem, followed by `_1`, `_2`, ... if the file holds several.
    """
    path, settings = Path(path), dict(settings or {})
    ignored = _listed(settings.pop("ignore_columns", []))
    problem = settings.pop("problem", problem)
    if problem is not None:
        problem_class(problem)
    if path.suffix.lower() in (".yaml", ".yml"):
        import yaml

        entries = _unwrap([(1, yaml.safe_load(read_yaml(path)))])
    else:
        text = read_text(path)
        with about(path):
            entries = _entries(text, path, problem, settings, ignored)
    if not entries:
        raise InputError(f"{path}: the file holds no instance")
    instances = []
    for number, (data, place, lines) in enumerate(entries, 1):
        several = len(entries) > 1
        with about(f"{path}, {place}" if several else path):
            name = f"{path.stem}_{number}" if several else path.stem
            instances.append(_validate(_complete(data, name, problem, settings), lines))
    if len(instances) == 1:
        set_source(instances[0], Source(str(path.absolute())))
    return instances


def parse_instance(data: Mapping[str, Any]) -> Instance:
    """The instance that a JSON form describes."""
    return _validate(data, ())


def _validate(data: Any, lines: Sequence[int]) -> Instance:
    if not isinstance(data, Mapping):
        raise InputError(f"an instance is an object with named fields, not {reprlib.repr(data)}")
    problem = data.get("problem")
    if problem is None:
        for key in data.keys() - {"problem"}:
            if "did you mean" in (hint := unknown("field", str(key)[:60], ["problem"])):
                raise InputError(hint)
        raise InputError(f"no 'problem' is named; add it or pass --problem: {', '.join(problem_names())}")
    model = problem_class(problem[:60] if isinstance(problem, str) else reprlib.repr(problem))
    try:
        return model.model_validate(dict(data))
    except ValidationError as error:
        places = [(_place(location, lines), cause) for location, cause in faults(error, model)]
        raise InputError(summarise(places)) from None


def _place(location: Location, lines: Sequence[int]) -> str:
    match location:
        case ("jobs", int(job), *field) if job < len(lines):
            return f"line {lines[job]}" + (f", column {field[0]!r}" if field else "")
    return dotted(location)


def _entries(
    text: str, path: Path, problem: str | None, settings: dict[str, Any], ignored: list[str]
) -> list[_Entry]:
    if looks_like_json(text) or path.suffix.lower() in (".json", ".jsonl"):
        return _json_entries(parse_json(text), path, problem)
    from problems.formats.benchmarks import read_bare, read_captioned
    from problems.formats.job_table import read_job_table

    forms = read_captioned(text, problem, path)
    if forms is None:
        if tabled := _problem_if_table(text, path, problem, settings, ignored):
            located = read_job_table(text, path, tabled, settings, ignored)
            return [_Entry(data, f"instance {data['name']}", lines) for data, lines in located]
        forms = read_bare(text, path.stem, problem, settings.pop("jobs", None), path)
    return _benchmark_entries(forms, path, problem)


def _json_entries(values: list[tuple[int, Any]], path: Path, problem: str | None) -> list[_Entry]:
    entries = _unwrap(values)
    foreign = [
        entry.data for entry in entries if isinstance(entry.data, dict) and "problem" not in entry.data
    ]
    if foreign and len(foreign) == len(entries) and (problem is None or is_shipped(problem)):
        from problems.formats.best_values import VALUES_NOT_INSTANCE, is_values_record
        from problems.formats.operation_list import is_operation_list, listed_shop

        if all(map(is_operation_list, foreign)):
            return _benchmark_entries([listed_shop(data, problem) for data in foreign], path, problem)
        if all(map(is_values_record, foreign)):
            raise InputError(VALUES_NOT_INSTANCE)
    return entries


def _benchmark_entries(forms: list[dict[str, Any]], path: Path, problem: str | None) -> list[_Entry]:
    from problems.formats.flow_shops import settle_flow_shops

    numbered = enumerate(settle_flow_shops(forms, problem, path), 1)
    return [_Entry(data, f"instance {data.get('name', index)}") for index, data in numbered]


def _problem_if_table(
    text: str, path: Path, problem: str | None, settings: dict[str, Any], ignored: list[str]
) -> str | None:
    """The problem as which to read a table of jobs, or None if the text is a benchmark's bare numbers."""
    from problems.formats.benchmarks import starts_with_numbers
    from problems.formats.best_values import VALUES_NOT_INSTANCE, has_values_header
    from problems.formats.job_table import table_problem

    named_as_table = path.suffix.lower() in (".csv", ".tsv", ".xlsx")
    if not named_as_table and starts_with_numbers(text):
        return None
    if found := table_problem(text, problem, settings, ignored, path):
        return found
    if has_values_header(text):
        raise InputError(VALUES_NOT_INSTANCE)
    if named_as_table and not starts_with_numbers(text):
        return problem or "machine"  # reading it will say which headers are expected
    return None


def _listed(names: Any) -> list[str]:
    return list(map(str, names)) if isinstance(names, list | tuple) else str(names).split(",")


def _unwrap(values: list[tuple[int, Any]]) -> list[_Entry]:
    """Open lists of instances, and records that hold one under `instance`."""
    entries = []
    for line, value in values:
        listed = isinstance(value, list)
        for index, item in enumerate(value if listed else [value], 1):
            wrapped = (
                isinstance(item, dict) and "problem" not in item and isinstance(item.get("instance"), dict)
            )
            entries.append(
                _Entry(item["instance"] if wrapped else item, f"item {index}" if listed else f"line {line}")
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
