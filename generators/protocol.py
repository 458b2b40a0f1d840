"""What the pipeline asks of an instance generator."""

from collections.abc import Iterable
from typing import Protocol

from problems.instance import Instance


class Generator(Protocol):
    """A class with its parameters in the constructor, which raises `ValueError` for impossible ones.

    Parameters are checked against their annotations. One annotated as `Path` is taken relative to the
    experiment file.
    """

    def generate(self, seed: int) -> Instance | Iterable[Instance]:
        """Return instances that depend on nothing but the parameters and `seed` (below 2^63)."""
