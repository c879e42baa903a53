"""One run of a sweep: computing it, and keeping its results out of memory."""

import json
import tempfile
import weakref
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from fe_pipeline.errors import collecting_warnings
from fe_pipeline.execution import Cache, Execution
from fe_pipeline.results import Case, Unfinished
from fe_pipeline.storage import plain
from fe_pipeline.studies.sweep.figures import figures_of
from fe_pipeline.verdict import Status


@dataclass(frozen=True)
class Computed:
    """From a worker. `text` is JSON, of `results` and `tables`. With an `error`, they are what the run finished."""

    figures: Mapping[str, Any]
    text: str
    warnings: tuple[str, ...]
    error: str | None = None
    status: Status | None = None


def compute(case: Case[Any], on_reading: tuple[str, ...], cache: str | None, size: float | None) -> Computed:
    """The run's own stages use the `cache` folder, or else the user's own on this machine; none without a `size`."""
    error, stages = None, None if size is None else Cache(cache, size) if cache else Cache.of_user(size)
    with Execution(cache=stages):
        try:
            result = case.run()
        except Unfinished as unfinished:
            result, error = unfinished.result, str(unfinished)
    with collecting_warnings() as later:
        fields, tables = result.fields(), result.tables()
    result = result.warned([*on_reading, *result.warnings, *later])
    head = result.head(result.warnings)
    tables = {
        name: [{key: _exact(value) for key, value in row.items()} for row in rows] for name, rows in tables.items()
    }
    text = json.dumps({"results": plain(head | fields), "tables": tables})
    figures = {} if error else figures_of(result.kind, fields)
    return Computed(figures, text, result.warnings, error, result.verdict.status)


def _exact(value: Any) -> Any:
    """A table's cell. Unlike `results.json`, a table keeps an infinite value."""
    return float(value) if isinstance(value, float) else plain(value)


class Spool:
    """Texts in a nameless temporary file, so that a sweep's memory does not grow with its runs."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.raw.close)  # On a full disk, closing the buffer would fail again.

    def add(self, text: str) -> tuple[int, int]:
        """Returns its place."""
        try:
            place = self._file.seek(0, 2), self._file.write(text.encode())
            self._file.flush()
        except OSError as error:
            where = f"the runs cannot be kept in {tempfile.gettempdir()} ({error.strerror})"
            raise OSError(f"{where}; make room there, or name another folder in TMPDIR") from error
        return place

    def read(self, place: tuple[int, int]) -> Any:
        self._file.seek(place[0])
        return json.loads(self._file.read(place[1]))


@dataclass(frozen=True, slots=True)
class Run:
    """`number` counts from 1, and `status` is its verdict's. A run that failed has an `error` and no `figures`."""

    number: int
    parameters: Mapping[str, Any]
    figures: Mapping[str, Any] = field(default_factory=dict)
    error: str | None = None
    stored: tuple[Spool, tuple[int, int]] | None = field(default=None, repr=False, compare=False)
    status: Status | None = None

    @property
    def results(self) -> dict[str, Any] | None:
        """As its own `results.json` would be, without the inputs. For a failed run, what it finished, or None."""
        return self._read().get("results")

    @property
    def tables(self) -> dict[str, list[dict[str, Any]]]:
        """The rows of its own CSV files, by file stem."""
        return dict(self._read().get("tables", {}))

    def entry(self) -> dict[str, Any]:
        """As the sweep's `results.json` has it."""
        results = self.results
        if self.error is None:
            return {"parameters": self.parameters, "results": results}
        return {"parameters": self.parameters, "error": self.error} | ({"finished": results} if results else {})

    def _read(self) -> dict[str, Any]:
        return dict(self.stored[0].read(self.stored[1])) if self.stored else {}
