"""Finding all that is wrong with a case, without solving it."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from fe_pipeline.errors import InputError, blaming
from fe_pipeline.results import Case
from fe_pipeline.slips import warn_of_slips
from fe_pipeline.studies.kinds import load_case


def check_case(
    path: Path, settings: Sequence[str] = (), *, quick: bool = False
) -> tuple[Case[Any] | None, list[InputError]]:
    """The case, if its keys are right, and every error. Its tables and geometry are checked only once its keys are.

    It is run as far as its first solve or, if `quick`, its first mesh.
    """
    try:
        case = load_case(path, settings)
    except InputError as error:
        return None, _placed([error, *error.others], path)
    warn_of_slips(case)
    errors = _errors(partial(case.rehearse, brief=quick), path)
    if errors:
        errors += [error for check in case.checks() for error in _errors(check, path)]
    return case, _placed(errors, path)


def _errors(check: Callable[[], object], path: Path) -> list[InputError]:
    try:
        with blaming(file=path):
            check()
    except InputError as error:
        return [error, *error.others]
    return []


def _placed(errors: Sequence[InputError], path: Path) -> list[InputError]:
    for error in errors:
        error.file = error.file or path
    return list({str(error): error for error in errors}.values())
