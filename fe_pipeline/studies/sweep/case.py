"""A sweep, and the running of it: from the cache where it can, and otherwise on workers."""

import json
import logging
from collections.abc import Collection, Iterator
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from pydantic import BaseModel, model_serializer, model_validator

from fe_pipeline.errors import RANKS, AnalysisError, InputError, blaming, collecting_warnings, warn
from fe_pipeline.execution import Execution
from fe_pipeline.execution.hashing import fingerprint
from fe_pipeline.execution.tasks import Outcome, Task
from fe_pipeline.reads import checksum
from fe_pipeline.results import Case, Unfinished
from fe_pipeline.slips import warn_of_slips
from fe_pipeline.storage import plain
from fe_pipeline.studies.files import files_of
from fe_pipeline.studies.sweep.changes import WrittenCase, changed_case
from fe_pipeline.studies.sweep.plan import Plan, plan_of
from fe_pipeline.studies.sweep.result import SweepResult
from fe_pipeline.studies.sweep.runs import Run, Spool, compute

_LOG = logging.getLogger(__name__)
_SAMPLE = 200
_MOST_WARNINGS = 20


class Sweep(Case[SweepResult]):
    """A `case` run `over` a grid, as {"crack.length": [20, 60]}, or over a list, as [{"crack.length": 20}, ...].

    `run` raises `Unfinished` if any run fails; the error's `result` has them all.
    """

    case: Any
    over: Any

    @model_validator(mode="after")
    def _check(self) -> Self:
        """A run with a bad value is a failed row. Where none is valid, the fault is in the case or in a key."""
        if not isinstance(self.case, Case | WrittenCase) or isinstance(self.case, Sweep):
            raise InputError("needs a case of one kind; give one, such as load_case returns", key="case")
        errors = []
        for index in self._sample():
            try:
                with collecting_warnings():
                    self.case_of(index)
            except InputError as error:
                errors.append(error)
            else:
                return self
        raise errors[0]

    @model_serializer
    def _as_inputs(self) -> dict[str, Any]:
        written = self.case.data if isinstance(self.case, WrittenCase) else self.case
        return dict(_as_data(written)) | {"sweep": _as_data(self.over)}

    @cached_property
    def plan(self) -> Plan:
        """The values of each run."""
        with blaming("sweep"):
            return plan_of(self.over)

    def case_of(self, index: int) -> Case[Any]:
        """The case of one run, counted from 0."""
        return changed_case(self.case, self.plan[index])

    def rehearse(self, *, brief: bool = False) -> None:
        errors, sample = dict[int, InputError](), self._sample()
        for index in sample:
            try:
                warn_of_slips(case := self.case_of(index))
                # The first valid run is taken as far as its solve, and the others as far as is quick.
                case.rehearse(brief=brief or sample.index(index) > len(errors))
            except InputError as error:
                errors[index] = error
        if len(errors) == len(sample):
            raise errors[0]
        for index, cause in errors.items():
            warn(f"run {index + 1} will fail: {cause}")
        if len(sample) < len(self.plan):
            warn(f"{len(sample)} of the {len(self.plan):,} runs were checked, spread evenly")

    def _sample(self) -> list[int]:
        return np.linspace(0, len(self.plan) - 1, min(len(self.plan), _SAMPLE)).round().astype(int).tolist()

    def analyse(self) -> SweepResult:
        progress, execution = _Progress(self), Execution.current()
        unrun = "interrupted"
        try:
            with closing(execution.on_workers(progress.tasks(execution))) as finished:
                for label, outcome in finished:
                    progress.finish(label, outcome, execution)
        except KeyboardInterrupt:
            _LOG.info("Interrupted; keeping the runs that are done")
        except AnalysisError as error:
            unrun = str(error)
        if progress.reused:
            _LOG.info("Reused %d of the %d runs from the cache", progress.reused, len(self.plan))
        progress.warn()
        runs = tuple(progress.runs.get(index) or progress.row(index, unrun) for index in range(len(self.plan)))
        kind = self.case.data["kind"] if isinstance(self.case, WrittenCase) else self.case.kind
        result = SweepResult(of_kind=kind, runs=runs)
        if failed := result.failed:
            first = f"first run {failed[0].number}: {failed[0].error}"
            raise Unfinished(f"{len(failed)} of the {len(runs)} runs failed, {first}", result)
        return result


_Label = tuple[int, str]
"""A run's index, and the fingerprint of its inputs."""


class _Progress:
    """The runs that are done so far."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep, self.spool, self.reused = sweep, Spool(), 0
        self.runs: dict[int, Run] = {}
        self._warned: dict[str, list[int]] = {}

    def row(self, index: int, error: str | None) -> Run:
        return Run(index + 1, _as_data(self.sweep.plan[index]), error=error)

    def tasks(self, execution: Execution) -> Iterator[tuple[_Label, Task]]:
        """Of the runs that are valid and not in the cache. The others are done as they are met."""
        cache = execution.cache
        stages = (None, None) if cache is None else (None if execution.scheduler else str(cache.folder), cache.size)
        for index in range(len(self.sweep.plan)):
            try:
                with collecting_warnings() as on_reading:
                    case = self.sweep.case_of(index)
            except InputError as error:
                self._keep(index, Outcome(error=str(error)))
                continue
            files = files_of(case)
            task = Task(compute, (case, tuple(on_reading), *stages), files, tuple(map(checksum, files)))
            key = fingerprint(task.function, task.arguments[:2], task.files) if cache else ""
            if cache and (outcome := cache.get(key)):
                self.reused += 1
                self._keep(index, outcome, quietly=True)
            else:
                yield (index, key), task

    def finish(self, label: _Label, outcome: Outcome, execution: Execution) -> None:
        index, key = label
        if execution.cache and outcome.value and not outcome.value.error:
            execution.cache.put(key, outcome)
        self._keep(index, outcome)

    def _keep(self, index: int, outcome: Outcome, *, quietly: bool = False) -> None:
        run, warnings = self.row(index, outcome.error), outcome.warnings
        if computed := outcome.value:
            stored = self.spool, self.spool.add(computed.text)
            run = replace(run, figures=computed.figures, error=computed.error, stored=stored, status=computed.status)
            warnings = computed.warnings
        self.runs[index] = run
        for message in warnings:
            self._warned.setdefault(message, []).append(run.number)
        if not quietly:
            ending = "is done" if run.error is None else f"failed: {run.error}"
            _LOG.info("%d of %d: run %d %s", len(self.runs), len(self.sweep.plan), run.number, ending)

    def warn(self) -> None:
        """Each of the runs' warnings once, in an order that does not depend on which finished first."""
        ordered = sorted(self._warned.items(), key=lambda item: (RANKS.index(type(item[0])), min(item[1]), item[0]))
        for message, numbers in ordered[:_MOST_WARNINGS]:
            others = f" and {len(numbers) - 1} more" if len(numbers) > 1 else ""
            warn(type(message)(f"run {min(numbers)}{others}: {message}"))
        if len(ordered) > _MOST_WARNINGS:
            warn(f"the runs gave {len(ordered) - _MOST_WARNINGS} further warnings; see each run's in results.json")


def _as_data(value: Any) -> Any:
    """As JSON can hold it, whether it came from a case file or from a script."""

    def spelt(item: Any) -> Any:
        if isinstance(item, BaseModel):
            return plain(item.model_dump(by_alias=True, exclude_none=True))
        return plain(list(item)) if isinstance(item, Collection) else str(item)

    return json.loads(json.dumps(plain(value), default=spelt))
