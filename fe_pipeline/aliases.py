"""The released paths of modules that now lie elsewhere, so that programs written against a release still import."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "studies.barge.cycles": "structures.critical_points",
    "studies.barge.models": "structures.barge",
    "studies.fatigue.parts": "fatigue.contributions",
    "studies.fatigue.resistance": "fatigue.resistance",
    "studies.fatigue.sea": "inputs.stresses.sea",
    "studies.fatigue.sources": "inputs.stresses.sources",
    "studies.flaw.verdicts": "failure.verdicts",
    "studies.frame.beam_model": "structures.side_frame",
    "studies.frame.toe_life": "structures.frame_toe",
    "studies.girder.long_term": "fatigue.long_term",
    "studies.girder.models": "structures.bottom_girder",
    "studies.girder.pressures": "loads.bottom_pressure",
}
"""Each released module, and the one that has its names."""
RENAMED = {
    "studies.fatigue.parts.Counted": "fatigue.contributions.CountedCycles",
    "studies.fatigue.parts.Part": "fatigue.contributions.Contribution",
    "studies.fatigue.parts.counted_part": "fatigue.contributions.counted_contribution",
    "studies.fatigue.parts.spectral_part": "fatigue.contributions.spectral_contribution",
    "studies.fatigue.resistance.CurveOrTests": "inputs.fitted_curve.CurveOrTests",
    "studies.fatigue.resistance.FittedCurve": "inputs.fitted_curve.FittedCurve",
    "studies.frame.toe_life.LoadFactor": "loads.heave_slice.LoadFactor",
}
"""The names of those modules that went to another, or are spelt differently."""
_PREFIX = f"{__package__}."


class _Alias(ModuleType):
    def __getattr__(self, name: str) -> Any:
        old = self.__name__.removeprefix(_PREFIX)
        if name == "__all__":
            renamed = [path.removeprefix(f"{old}.") for path in RENAMED if path.startswith(f"{old}.")]
            return [each for each in vars(import_module(_PREFIX + MOVED[old])) if each[0] != "_"] + renamed
        if name.startswith("__"):
            raise AttributeError(name)
        module, _, new = RENAMED.get(f"{old}.{name}", f"{MOVED[old]}.{name}").rpartition(".")
        return getattr(import_module(_PREFIX + module), new)


class _Importer:
    """Python's last resort in finding a module, and the loader of those in `MOVED`."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in MOVED:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _Alias(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        """An alias has no code of its own."""


def install() -> None:
    """Let `import` find the modules in `MOVED`."""
    sys.meta_path.append(_Importer())
