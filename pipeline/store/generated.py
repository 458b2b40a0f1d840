"""The generator calls that are done, while the plan that will list their instances is not yet stored."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from pipeline.core.identity import digest
from pipeline.store.disk import Journal
from pipeline.store.plan import InstanceEntry

GENERATED = ".generated.jsonl"


class GeneratedCalls:
    """A line for each call, with the entries of its instances. `read` fetches an entry's text."""

    def __init__(self, journal: Journal, read: Callable[[InstanceEntry], bytes]) -> None:
        self._journal, self._read = journal, read

    def add(self, entries: Sequence[InstanceEntry]) -> None:
        self._journal.append(json.dumps(entries).encode() + b"\n")

    def earlier(self) -> Iterator[list[InstanceEntry]]:
        """Only whole calls: after a power cut, a line may be on the disk without its instances."""
        for line in self._journal.read(0, self._journal.size).splitlines():
            with suppress(ValueError, TypeError):
                entries = [InstanceEntry(*fields) for fields in json.loads(line)]
                if entries and all(digest(self._read(entry)) == entry.content for entry in entries):
                    yield entries


@contextmanager
def generating(folder: Path, read: Callable[[InstanceEntry], bytes]) -> Iterator[GeneratedCalls]:
    """The block must store the plan. If it is cut short, the calls are kept for the next."""
    with closing(Journal(folder / GENERATED)) as journal:
        yield GeneratedCalls(journal, read)
    (folder / GENERATED).unlink()
