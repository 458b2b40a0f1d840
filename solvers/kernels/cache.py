"""Keeps numba's cache from ever giving stale code. Importing this mends every cache in the process.

numba watches only the file of the cached function. Here an entry also depends on the files which that file
imports, on the values and functions that are compiled into it, and on the compiler's settings.
"""

import hashlib
import os
import re
import secrets
import sys
import sysconfig
from collections.abc import Callable, Iterator
from enum import Enum
from functools import cache, lru_cache
from itertools import count
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.bytecode import FunctionIdentity
from numba.core.caching import Cache, IndexDataCacheFile

from solvers.kernels.turns import take_turn

_SETTINGS = (
    "OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE", "ENABLE_AVX", "DISABLE_INTEL_SVML",
    "DEBUGINFO_DEFAULT", "DEBUG_NRT", "EXTEND_VARIABLE_LIFETIMES", "LLVM_REFPRUNE_PASS",
    "LLVM_REFPRUNE_FLAGS",
)  # fmt: skip
_FROM = re.compile(r"^from[ \t]+(\.*)([\w.]*)[ \t]+import[ \t]*(\([^)]*\)|.*)", re.MULTILINE)
_IMPORT = re.compile(r"^import[ \t]+(.*)", re.MULTILINE)
_LIBRARIES = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
_WITHOUT_KERNELS = ("pipeline", "schedlab")
_PLAIN = (type(None), bool, int, float, complex, str, bytes, Enum, np.generic, np.dtype)


class CacheFile(IndexDataCacheFile):
    """A function's cache that many workers may fill at once, and that outlives an upgrade.

    `content` says what the function is made of now; an entry that was made of something else is a miss.
    """

    def __init__(self, folder: str, name: str, stamp: str, content: Callable[[], str] = str) -> None:
        super().__init__(folder, name, stamp)
        self._content = content

    def save(self, key: Any, data: Any) -> None:
        # numba numbers these files in turn, so two workers could store different code under one name.
        name = self._data_name(int(_hash(key)[:12], 16))
        self._save_data(name, (self._source_stamp, self._content(), data))
        self._save_index(self._load_index() | {key: name})

    def load(self, key: Any) -> Any:
        """After a miss this process is to compile the function, and others wait for that."""
        if (data := self._entry(key)) is None and take_turn(f"{self._index_path}.lock"):
            data = self._entry(key)
        return data

    def _entry(self, key: Any) -> Any:
        entry = super().load(key)
        return entry[2] if entry and entry[:2] == (self._source_stamp, self._content()) else None

    def _load_index(self) -> dict[Any, str]:
        try:
            return super()._load_index()
        except (ImportError, AttributeError):  # it names a type that has moved since
            return {}


def content_hash(function: Any) -> str:
    """A hash of a function's code, and of the functions and values that numba would freeze into it."""
    return _hash(list(_content(function, (), function.__module__, set())))


def _content(value: Any, names: tuple[str, ...], home: str, seen: set[Any]) -> Iterator[Any]:
    """`names` are those in the code that refers to `value`, and so the attributes that it may read."""
    if isinstance(value, _PLAIN):
        yield repr(value)
    elif isinstance(value, tuple):
        yield len(value), getattr(value, "_fields", None)
        for item in value:
            yield from _content(item, names, home, seen)
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield value.dtype, value.shape, hashlib.sha256(value.tobytes()).digest()
    elif isinstance(value, ModuleType | type):
        yield from _attributes(value, names, home, seen)
    elif callable(value):
        yield from _function_content(value, home, seen)


def _attributes(
    holder: ModuleType | type, names: tuple[str, ...], home: str, seen: set[Any]
) -> Iterator[Any]:
    module = holder.__module__ if isinstance(holder, type) else holder.__name__
    if (id(holder), names) not in seen and _source_file(module, home):
        seen.add((id(holder), names))
        yield getattr(holder, "_fields", None)
        for name in names:
            if name in vars(holder):
                yield from _content(vars(holder)[name], names, home, seen)


def _function_content(value: Any, home: str, seen: set[Any]) -> Iterator[Any]:
    """A library's plain function counts by its name alone; numba has its own implementation of it."""
    function = getattr(value, "__wrapped__", value)
    yield getattr(function, "__name__", None)
    if not isinstance(function, FunctionType) or function in seen:
        return
    if not (hasattr(value, "py_func") or not seen or _source_file(function.__module__, home)):
        return
    seen.add(function)
    code, names = _code(function.__code__)
    cells = tuple(cell.cell_contents for cell in function.__closure__ or ())
    used = tuple(function.__globals__[name] for name in names if name in function.__globals__)
    yield code
    if not str(function.__module__).startswith("solvers."):
        # It may have come by an import that `_scan` misses, and have an `overload` beside it.
        yield _source_stamp(function)
    yield from _content((function.__defaults__, cells, used), names, home, seen)


def _code(code: CodeType) -> tuple[list[Any], tuple[str, ...]]:
    """The instructions and constants of `code` and of the functions within it, and all their names."""
    parts: list[Any] = [code.co_code, code.co_names]
    names = code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            constant, inner = _code(constant)
            names += inner
        parts.append(sorted(map(repr, constant)) if isinstance(constant, frozenset) else constant)
    return parts, names


def _source_stamp(function: FunctionType) -> str:
    """A hash of the function's file and of every file that it imports, directly or not, except libraries."""
    home = function.__module__
    hashes: dict[str, str] = {}
    pending = [(function.__code__.co_filename, function.__globals__.get("__package__") or "")]
    while pending:
        file, package = pending.pop()
        if file not in hashes and file != __file__ and Path(file).is_file():
            hashes[file], modules = _scan(file, package, Path(file).stat().st_mtime_ns)
            for module in modules:
                if found := _source_file(module, home):
                    pending.append((found, sys.modules[module].__package__ or ""))
    return _hash(sorted(hashes.values()))


@lru_cache(maxsize=4096)
def _scan(file: str, package: str, changed_at: int) -> tuple[str, list[str]]:
    """A file's hash, and all that may be a module which it always imports. Parsing would be far slower."""
    text = Path(file).read_text(encoding="utf-8", errors="replace")
    modules = [name for line in _IMPORT.findall(text) for name in re.findall(r"[\w.]+", line)]
    for dots, module, names in _FROM.findall(text):
        stem = package.rsplit(".", len(dots) - 1)[0] if dots else ""
        module = f"{stem}.{module}".strip(".")
        modules += [module, *(f"{module}.{name}" for name in re.findall(r"\w+", names))]
    return _hash(text), [module for module in modules if module.partition(".")[0] not in _WITHOUT_KERNELS]


def _source_file(module: str, home: str) -> str | None:
    """The file of a loaded module, unless it is a library's other than ours and that of the module `home`."""
    file = getattr(sys.modules.get(module), "__file__", None)
    if not file or not file.endswith(".py"):
        return None
    own = str(module).partition(".")[0] in ("solvers", "problems", str(home).partition(".")[0])
    return file if own or not _in_library(file) else None


@cache
def _in_library(file: str) -> bool:
    return any(Path(file).is_relative_to(folder) for folder in _LIBRARIES) or "site-packages" in file


def _hash(value: Any) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()


def _open_cache(self: Any, function: FunctionType) -> None:
    _numba_open_cache(self, function)
    # In the name, so that code compiled under other settings lies beside this, and does not replace it.
    settings = _hash([getattr(numba.config, name) for name in _SETTINGS])[:8]
    stamp = _hash((self._impl.locator.get_source_stamp(), _source_stamp(function)))
    name = f"{self._impl.filename_base}.{settings}"
    self._cache_file = CacheFile(self._cache_path, name, stamp, lambda: content_hash(function))


def _number_functions_afresh() -> None:
    """numba names compiled functions by a counter that each process starts at 1, and a fork inherits.

    Kernels cached by different processes could then hold different code under one symbol, and call each
    other's when loaded together.
    """
    FunctionIdentity._unique_ids = count(secrets.randbits(60))


_numba_open_cache, Cache.__init__ = Cache.__init__, _open_cache
_number_functions_afresh()
os.register_at_fork(after_in_child=_number_functions_afresh)
