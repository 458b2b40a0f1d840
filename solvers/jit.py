"""numba kernels: compiled once, cached on disk, and able to watch the deadline."""

import hashlib
import re
import secrets
import tempfile
import time
from collections.abc import Callable
from functools import cache
from itertools import count
from os import getuid
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.bytecode import FunctionIdentity
from numba.core.caching import IndexDataCacheFile
from numba.extending import intrinsic
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])

_ROOT = Path(__file__).parent.parent
_IMPORT = re.compile(r"^from ((?:solvers|problems)[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)

# numba names compiled functions by a counter that each process starts at 1. Kernels cached by different
# processes could then hold different code under one symbol, and call each other's when loaded together.
FunctionIdentity._unique_ids = count(secrets.randbits(60))


def kernel(function: F) -> F:
    """Compile `function` on its first call, without the GIL, and cache the result."""
    dispatcher = numba.njit(nogil=True)(function)
    try:
        dispatcher.enable_caching()
    except RuntimeError:
        numba.config.CACHE_DIR = _private_cache()
        dispatcher.enable_caching()
    plain = dispatcher._cache._cache_file
    # numba watches only the kernel's own file, and would keep stale code when a callee's file changes.
    stamp = _stamp(Path(function.__code__.co_filename))
    dispatcher._cache._cache_file = _CacheFile(
        plain._cache_path, plain._index_name.removesuffix(".nbi"), stamp
    )
    return cast(F, dispatcher)


class _CacheFile(IndexDataCacheFile):
    """A kernel's cache that many workers may fill at once, and that outlives an upgrade."""

    def save(self, key: Any, data: Any) -> None:
        # numba numbers these files in turn, so two workers could store different code under one name.
        name = self._data_name(int(hashlib.sha256(repr(key).encode()).hexdigest()[:12], 16))
        self._save_data(name, data)
        self._save_index(self._load_index() | {key: name})

    def _load_index(self) -> dict[Any, str]:
        try:
            return super()._load_index()
        except (ImportError, AttributeError):  # it names a type that has moved since
            return {}


def _private_cache() -> str:
    """A cache for when package and home are both read-only. It holds code, so nobody else may own it."""
    folder = Path(tempfile.gettempdir(), f"schedlab-numba-{getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    return str(folder) if folder.lstat().st_uid == getuid() else tempfile.mkdtemp()


@cache
def _stamp(path: Path) -> str:
    """A hash of a file and of every module of ours that it imports, directly or not."""
    sources, pending = {}, [path]
    while pending:
        file = pending.pop()
        if file in sources or not file.is_file():
            continue
        sources[file] = file.read_text(encoding="utf-8")
        for module, names in _IMPORT.findall(sources[file]):
            folder = _ROOT.joinpath(*module.split("."))
            pending += [folder.with_suffix(".py"), *(folder / f"{n}.py" for n in re.findall(r"\w+", names))]
    return hashlib.sha256("".join(sorted(sources.values())).encode()).hexdigest()


@intrinsic
def _monotonic(typing_context: Any) -> Any:
    """`clock_gettime` called by name: a ctypes pointer would make its callers uncacheable."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word, integer, real = ir.IntType(64), ir.IntType(32), ir.DoubleType()
        timespec = cgutils.alloca_once(builder, ir.LiteralStructType([word, word]))
        prototype = ir.FunctionType(integer, [integer, timespec.type])
        function = cgutils.get_or_insert_function(builder.module, prototype, "clock_gettime")
        builder.call(function, [integer(time.CLOCK_MONOTONIC), timespec])
        seconds, nanoseconds = (
            builder.sitofp(builder.extract_value(builder.load(timespec), field), real) for field in (0, 1)
        )
        return builder.fadd(seconds, builder.fmul(nanoseconds, real(1e-9)))

    return types.float64(), generate


@kernel
def seconds_left(timer: NDArray[np.float64]) -> float:
    """The time until the deadline in `Context.timer`; a call takes some tens of nanoseconds."""
    return timer[0] - _monotonic()


@kernel
def expired(timer: NDArray[np.float64]) -> bool:
    return seconds_left(timer) <= 0
