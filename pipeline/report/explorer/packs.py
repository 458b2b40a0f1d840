"""Data for the page, compressed without loss and within a budget. scripts/packs.js reads them."""

import base64
import json
import zlib
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

LEVEL = 4
"""Of zlib. Its default takes twice as long, and saves a twentieth."""
TAG_BYTES = 80
"""What the HTML around a pack takes."""
OWN, NULL, AS_BASE = range(3)
"""What a column has in one row."""
_SCALES = (1, 256, 1000, 10**7, 2**20)
"""Values are often whole numbers over one of these: times are stored to 7 decimals, and memory in MiB."""
_LARGEST = 2.0**50
_PROBES = 500
Floats = NDArray[np.float64]


def packed(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, LEVEL)).decode()


def packed_json(value: Any) -> str:
    """JSON has no infinite number, so that becomes null."""
    try:
        return packed(json.dumps(value, separators=(",", ":"), allow_nan=False).encode())
    except ValueError:
        return packed_json(json.loads(json.dumps(value), parse_constant=lambda _: None))


class Packs:
    """By name, each as text. `columns` says how to decode those that are columns of numbers."""

    def __init__(self, room: int) -> None:
        self.room = room
        self.texts: dict[str, str] = {}
        self.columns: dict[str, dict[str, Any]] = {}
        self._values: dict[str, Floats] = {}

    def add(
        self,
        columns: dict[str, pl.Series] | None = None,
        texts: dict[str, str] | None = None,
        share: float | None = 1,
    ) -> bool:
        """All of them if they fit into that `share` of the room, and else none. With no share, always."""
        texts, layouts = dict(texts or {}), {}
        arrays = {name: own.cast(pl.Float64).to_numpy() for name, own in (columns or {}).items()}
        for name, values in arrays.items():
            layouts[name], data = self._encoded(values)
            texts[name] = packed(data)
        size = sum(len(text) + TAG_BYTES for text in texts.values())
        if share is not None and size > share * self.room:
            return False
        self.room -= size
        self.texts |= texts
        self.columns |= layouts
        self._values |= arrays
        return True

    def _encoded(self, values: Floats) -> tuple[dict[str, Any], bytes]:
        """A byte a row for what it has, and then the values that are its own."""
        kinds, base = np.where(np.isnan(values), NULL, OWN).astype(np.uint8), self._most_alike(values)
        if base is not None:
            kinds[values == self._values[base]] = AS_BASE
        layout, data = _numbers(values[kinds == OWN])
        return layout | {"length": len(values), "base": base}, kinds.tobytes() + data

    def _most_alike(self, values: Floats) -> str | None:
        """Many measures equal an earlier one in most runs, as `par2` does `time`."""
        step = len(values) // _PROBES + 1 | 1
        probes = values[::step]
        if len(np.unique(probes)) < _PROBES // 10:
            return None
        shares = {
            name: (other[::step] == probes).mean()
            for name, other in self._values.items()
            if len(other) == len(values)
        }
        return max((name for name in shares if shares[name] > 0.2), key=shares.__getitem__, default=None)


def _numbers(values: Floats) -> tuple[dict[str, Any], bytes]:
    """As whole numbers over a scale if that gives the very same floats, and else as they are."""
    for scale in _SCALES if len(values) and np.abs(values).max() < _LARGEST else ():
        whole = np.round(values * scale)
        if np.abs(whole).max() < _LARGEST and np.array_equal(whole / scale, values):
            layout, data = _whole_numbers(whole.astype(np.int64))
            return layout | {"scale": scale}, data
    return {"scale": None}, values.astype("<f8").tobytes()


def _whole_numbers(values: NDArray[np.int64]) -> tuple[dict[str, Any], bytes]:
    """The numbers or their differences, signs folded in: all their lowest bytes, then all their next."""
    plain, steps = (2 * np.abs(own) - (own < 0) for own in (values, np.diff(values, prepend=0)))
    differences = bool(np.log1p(steps).sum() < np.log1p(plain).sum())
    folded = (steps if differences else plain).astype("<u8")
    width = max((int(folded.max()).bit_length() + 7) // 8, 1)
    planes = folded.view(np.uint8).reshape(-1, 8)[:, :width].T
    return {"width": width, "differences": differences}, planes.tobytes()
