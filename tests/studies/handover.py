"""What an analysis hands to the meshers and the solvers, so that a change of it is seen without solving again.

One run is recorded. In a later one each such call gets its recorded answer, until one's arguments differ.
"""

import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from importlib import import_module
from operator import attrgetter

import numpy as np
import pytest
from pydantic import BaseModel

from fe_pipeline.errors import AnalysisWarning, collecting_warnings
from fe_pipeline.execution.hashing import fingerprint
from fe_pipeline.geometry.profiles import Profile

SLOW = {
    "meshing.shell": ("mesh_shell", "mesh_cracked_shell", "mesh_cracked_plane"),
    "meshing.solid": ("mesh_cracked_solid",),
    "meshing.region": ("mesh_region",),
    "fem.assembly": ("assemble",),
    "fem.solver": ("Solver.solve", "Solver"),
    "fem.plastic.newton": ("PlasticModel.advance", "PlasticModel"),
    "fem.imported.solution": ("solve_model",),
    "fatigue.growth.refinement": ("Refiner",),
    "sif.numeric": ("solve_crack",),
}
"""By module. A class's methods come before the class."""


class Differs(BaseException):
    """A call is not the recorded one."""


class Reached(BaseException):
    """The call at which a run is to stop."""


def seen(value, is_argument=False):
    """A form of `value` to compare, to six digits. An input table that rides along in it counts for nothing."""
    if isinstance(value, Profile):
        return [getattr(value, name) for name in Profile.model_fields]
    if isinstance(value, BaseModel):
        return fingerprint(value.model_dump()) if is_argument else None
    if isinstance(value, np.ndarray) and value.dtype.kind == "f":
        size = abs(value[np.isfinite(value)]).max(initial=0) or 1.0
        return f"{size:.5e}", fingerprint(np.round(value / size + 1e-7 / 3, 6) + 0.0)
    if isinstance(value, Mapping):
        return seen(list(value.items()))
    if isinstance(value, list | tuple):
        return [seen(each) for each in value]
    if is_dataclass(value):
        return [seen(getattr(value, each.name)) for each in fields(value)]
    try:
        return fingerprint(value)
    except TypeError:  # A function, or what an earlier call made.
        return None


def _swap(replacements: Mapping[Callable, Callable]) -> None:
    """In every module of the package that has one of the keys."""
    by_id = {id(old): new for old, new in replacements.items()}
    for module in [each for name, each in sys.modules.items() if name.startswith("fe_pipeline")]:
        vars(module).update({name: by_id[id(value)] for name, value in vars(module).items() if id(value) in by_id})


class Recording:
    """Of the slow calls of one run, up to the first whose name starts with `until`."""

    def __init__(self, until: str | None = None) -> None:
        self.until, self.calls, self.is_made = until, [], False
        self._number, self._inside = 0, False

    def run(self, analyse: Callable[[], object]) -> object:
        """What `analyse` gives; None if it reaches the stop, and "differs" if it hands over anything else."""
        self._number = 0
        try:
            return analyse()
        except Reached:
            return None
        except Differs:
            return "differs"
        finally:
            self.is_made = True

    @contextmanager
    def watching(self) -> Iterator[None]:
        stand_ins = {}
        with pytest.MonkeyPatch.context() as patch:
            for module, names in SLOW.items():
                home = import_module(f"fe_pipeline.{module}")
                for name in names:
                    real = attrgetter(name)(home)
                    if "." in name:
                        patch.setattr(f"{home.__name__}.{name}", self._watched(name, real))
                    else:
                        stand_ins[real] = self._watched(name, real)
            _swap(stand_ins)
            try:
                yield
            finally:  # Modules that were first imported meanwhile have stand-ins too.
                _swap({each: real for real, each in stand_ins.items()})

    def _watched(self, name: str, real: Callable) -> Callable:
        def call(*arguments, **named):
            if self._inside:
                return real(*arguments, **named)
            handed = name, [seen(each, is_argument=True) for each in (*arguments, *named.values())]
            stops = self.until and name.startswith(self.until)
            if not self.is_made:
                self._inside = True
                try:
                    with collecting_warnings() as said:
                        self.calls.append((handed, None if stops else real(*arguments, **named), said))
                finally:
                    self._inside = False
            if self._number == len(self.calls) or self.calls[self._number][0] != handed:
                raise Differs
            if stops:
                raise Reached
            _, answer, said = self.calls[self._number]
            self._number += 1
            for message in said:
                warnings.warn(AnalysisWarning(message), stacklevel=2)
            return answer

        return call
