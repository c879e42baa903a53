"""A sweep's part of the report."""

from collections.abc import Mapping, Sequence
from typing import Any

from fe_pipeline.errors import InputError, collecting_warnings
from fe_pipeline.reads import Checksums
from fe_pipeline.report import Table
from fe_pipeline.report.inputs import input_files, input_tables
from fe_pipeline.report.provenance import case_file, checksums
from fe_pipeline.results import Case
from fe_pipeline.studies.assumptions import OF_KIND, of_assessment
from fe_pipeline.studies.sweep.changes import WrittenCase
from fe_pipeline.studies.sweep.runs import Run

_MOST_VALUES, _MOST_READ = 12, 200


def assumptions(sweep: Any, kind: str, runs: Sequence[Run]) -> list[str]:
    """Those of the assessment are given for each way in which the sweep sets it."""
    assessments = (getattr(case, "assessment", None) for case in _cases(sweep, runs, "assessment").values())
    judged = dict.fromkeys(line for each in assessments if each for line in of_assessment(each))
    return [*OF_KIND.get(kind, ()), *judged, "Each run is an analysis of its own; nothing is interpolated."]


def record(sweep: Any, inputs: Mapping[str, Any], runs: Sequence[Run], read: Checksums) -> dict[str, Any]:
    """The values that are swept, and then the inputs of the first valid run."""
    cases = _cases(sweep, runs, "")
    files = input_files(*cases.values())
    values = {key: list(dict.fromkeys(_text(run.parameters.get(key)) for run in runs)) for key in _keys(runs)}
    rows = [
        [key, "; ".join(each[:_MOST_VALUES]) + f"; … {len(each)} values in all" * (len(each) > _MOST_VALUES)]
        for key, each in values.items()
    ]
    number, first = next(iter(cases.items()), (0, None))
    title = "The values that are swept, as written" + f"; the other tables are those of run {number}" * bool(first)
    tables = [Table(title, ["Swept key", "Values"], rows), *(input_tables(first) if first else ())]
    if isinstance(sweep.case, WrittenCase):
        text = case_file(inputs, files)
    else:
        text = case_file(sweep.case, files, sweep=inputs["sweep"])
    return {"inputs": tables, "files": checksums(files, read), "case_file": text}


def _keys(runs: Sequence[Run]) -> list[str]:
    return list(dict.fromkeys(key for run in runs for key in run.parameters))


def _text(value: Any) -> str:
    return "unchanged" if value is None else str(value)


def _cases(sweep: Any, runs: Sequence[Run], under: str) -> dict[int, Case[Any]]:
    """By its number, the first valid run for each set of words, such as file names, that is swept `under` a key."""
    found: dict[str, tuple[int, Case[Any]]] = {}
    for run in sorted(runs, key=lambda run: run.error is not None) if sweep else ():
        words = str([each for key, each in run.parameters.items() if key.startswith(under) and _has_words(each)])
        if words not in found and len(found) < _MOST_READ:
            try:
                with collecting_warnings():
                    found[words] = run.number, sweep.case_of(run.number - 1)
            except InputError:
                continue
    return dict(found.values())


def _has_words(value: Any) -> bool:
    if isinstance(value, list):
        return any(map(_has_words, value))
    return isinstance(value, str | dict)
