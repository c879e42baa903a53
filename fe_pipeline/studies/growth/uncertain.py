"""Distributions in the place of numbers: taking them out of a case, and putting samples back in."""

import math
from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel

from fe_pipeline.errors import InputError, blaming, warn
from fe_pipeline.model import Model
from fe_pipeline.reliability import AnyVariable, Variable
from fe_pipeline.units import Floats

M = TypeVar("M", bound=BaseModel)

_SIGNED = (
    *("load.steady", "load.still_water", "load.stress_ratio", "law.deviations"),
    *("assessment.residual", "assessment.residual_ratio", "assessment.temperature"),
)
_POSITIVE = (
    *("crack.*", "inspection.repair.*", "law.*", "model_error.*"),
    *(
        "load.stress_range",
        "load.moment_range",
        "load.factor_range",
        "load.concentration",
        "load.weibull.extreme_range",
    ),
    *("load.weibull.shape", "material.yield_strength", "material.tensile_strength", "material.youngs_modulus"),
    *("assessment.ctod", "assessment.J", "assessment.K", "assessment.weld_metal.*", "detail.ligament"),
)
_SMALLEST = 1e-3
"""Of its median: the least that a sample of a positive quantity is let be."""


class _Holder(Model):
    variable: AnyVariable


def with_medians(data: Mapping[str, Any]) -> dict[str, Any]:
    """The data of a case, with each distribution moved to `uncertain` under its dotted key and its median left."""
    case = dict(data)
    listed = case.pop("uncertain", {})
    if not isinstance(listed, Mapping):
        raise InputError("must be a table of distributions by their dotted keys; correct it", key="uncertain")
    uncertain = {}
    for path, given in {**dict(_distributions(listed)), **dict(_distributions(case))}.items():
        with blaming(path):
            if "sizing_error" in path or not any(fnmatchcase(path, pattern) for pattern in (*_SIGNED, *_POSITIVE)):
                raise InputError("cannot be a distribution; give a number, and put its scatter in [model_error]")
            try:
                variable = _Holder(variable=given).variable
            except InputError as error:
                error.key = (error.key or "").removeprefix("variable").lstrip(".") or None
                raise
        held = _held(case, path.split("."))
        in_own_units = variable.unit and path.startswith("law.")
        if (
            isinstance(held, int | float)
            and not in_own_units
            and not math.isclose(held, variable.central, rel_tol=1e-6)
        ):
            message = f"is {held:g}, but its distribution in `uncertain` has the median {variable.central:g}; keep one"
            raise InputError(message, key=path)
        median = f"{variable.central!r} {variable.unit}" if variable.unit else variable.central
        uncertain[path], case = variable, _placed(case, path.split("."), median)
    for path, given in _entries(listed):
        if not _is_distribution(given):
            raise InputError("is not a distribution; give one, or move it to its own table", key=f"uncertain.{path}")
    return case | {"uncertain": uncertain}


def _is_distribution(data: Any) -> bool:
    return isinstance(data, Variable) or (isinstance(data, Mapping) and "distribution" in data)


def _distributions(data: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    return ((path, given) for path, given in _entries(data) if _is_distribution(given))


def _entries(data: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each distribution and each plain value, with its dotted key."""
    for key, value in data.items():
        if isinstance(value, Mapping) and not _is_distribution(value) and prefix.count(".") < 7:
            yield from _entries(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _held(data: Any, keys: list[str]) -> Any:
    for key in keys:
        if isinstance(data, BaseModel):
            data = getattr(data, key) if key in data.model_fields_set else None
        else:
            data = data.get(key) if isinstance(data, Mapping) else None
    return data[0] if isinstance(data, tuple | list) and data else data


def _placed(data: Any, keys: list[str], value: Any) -> Any:
    if not keys:
        return value
    if isinstance(data, BaseModel):
        tags = {key: getattr(data, key) for key in ("name", "type") if key in type(data).model_fields}
        data = tags | {key: getattr(data, key) for key in data.model_fields_set}
    table = dict(data) if isinstance(data, Mapping) else {}
    return table | {keys[0]: _placed(table.get(keys[0]), keys[1:], value)}


def check_signs(variables: Mapping[str, Variable]) -> None:
    """Warn of a positive quantity whose distribution often is not."""
    for path, variable in variables.items():
        if path not in _SIGNED and variable.from_normal(-4.75) < 0:
            warn(
                f"{path} is below zero more than once in a million, and such samples are taken as {_SMALLEST:g} of its "
                "median; use a lognormal distribution, or give it a lower bound"
            )


def sampled(case: M, variables: Mapping[str, Variable], values: Mapping[str, Floats]) -> M:
    """The case with columns (samples, 1) in the place of those numbers. It is for arithmetic, and is not validated."""
    for path, samples in values.items():
        median = variables[path].central
        samples = samples if path in _SIGNED else np.maximum(samples, _SMALLEST * abs(median))
        case = _replaced(case, path.split("."), samples, median if variables[path].unit else 0.0)
    return case


def with_samples(case: M, path: str, samples: Floats) -> M:
    """As `sampled`, for one dotted key, whose `samples` are in the units in which the case holds it."""
    found: M = _replaced(case, path.split("."), samples, 0.0)
    return found


def _replaced(model: Any, keys: list[str], samples: Floats, median: float) -> Any:
    """A law holds its constants in its own units: what it made of the `median` converts samples that have a unit."""
    if not keys:
        if isinstance(model, tuple):
            return tuple(samples.tolist())
        return samples[:, None] * (model / median if median else 1.0)
    return model.model_copy(update={keys[0]: _replaced(getattr(model, keys[0]), keys[1:], samples, median)})
