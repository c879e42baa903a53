"""What the array-level assessment takes: a method, and flaws as arrays that broadcast against each other."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from typing import Any, Literal, Self, get_args

import numpy as np

from fe_pipeline.errors import InputError, suggest
from fe_pipeline.failure.ligament import LoadPath
from fe_pipeline.units import Floats
from fe_pipeline.units import Values as Values

Curve = Literal[
    "simplified_2b",
    "level_2a",
    "level_2a_plateau",
    "level_2b",
    "strip_yield",
    "option_1",
    "option_1_plateau",
    "option_2",
    "option_3",
    "circle",
]
Interaction = Literal["rho", "V", "none"]
Relief = Literal["none", "flow_stress", "yield"]
Combination = Literal["linear", "quadrature"]

_BLOCK = 16384  # Flaws at a time, so that every temporary array stays in the processor's cache.


@dataclass(frozen=True, kw_only=True)
class Method:
    """The choices that are the same for every flaw. `Assessment.method` makes one from a case.

    `cutoff` replaces the curve's largest Lr, and `plateau_strain` its estimate of the Lüders strain. `plastic_strain`
    is a measured curve: rising values of Lr, and the true plastic strain at each. `option_3` is a detail's own: rising
    Lr from 0, and Kr. The partial safety factors multiply primary stress, and divide the toughness and the strength
    in Lr.
    """

    curve: Curve = "simplified_2b"
    interaction: Interaction = "rho"
    relief: Relief = "none"
    combination: Combination = "linear"
    cutoff: float | None = None
    plateau_strain: float | None = None
    plastic_strain: tuple[Floats, Floats] | None = None
    option_3: tuple[Floats, Floats] | None = None
    stress_factor: float = 1.0
    toughness_factor: float = 1.0
    yield_factor: float = 1.0

    def __post_init__(self) -> None:
        for key, kind in {
            "curve": Curve,
            "interaction": Interaction,
            "relief": Relief,
            "combination": Combination,
        }.items():
            if (choice := getattr(self, key)) not in get_args(kind):
                raise InputError(f"{choice!r} is not known; {suggest(choice, get_args(kind))}", key=key)


@dataclass(frozen=True, kw_only=True)
class Flaws:
    """Any number of crack-front points, each with its steel. Every field is a number or an array, in MPa and mm.

    - `K`, `K_II`, `K_III`, `reference_stress`: signed, per unit of the load that is scaled
    - `steady_…`: the same under a primary load that is not scaled
    - `load_path`: where the two reference stresses do not simply add, as with shear or bending, what gives their whole
    - `K_residual`: per unit residual stress; `residual`: that stress
    - `toughness`: as K, in MPa √mm
    """

    K: Values
    reference_stress: Values
    toughness: Values
    yield_strength: Values
    youngs_modulus: Values
    tensile_strength: Values | None = None
    poisson_ratio: Values = 0.3
    K_residual: Values = 0.0
    residual: Values = 0.0
    K_II: Values = 0.0
    K_III: Values = 0.0
    steady_K: Values = 0.0
    steady_K_II: Values = 0.0
    steady_K_III: Values = 0.0
    steady_reference_stress: Values = 0.0
    load_path: LoadPath | None = None

    def __post_init__(self) -> None:
        for name, value in list(vars(self).items()):
            if not (value is None or isinstance(value, float | np.ndarray | LoadPath)):
                object.__setattr__(self, name, np.asarray(value, float))

    @property
    def flow_strength(self) -> Values:
        if self.tensile_strength is None:
            raise InputError("this curve or relief needs it; add it", key="material.tensile_strength")
        return (self.yield_strength + self.tensile_strength) / 2

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(*(np.shape(value) for value in self._arrays().values()))

    def check(self) -> None:
        """Refuse values for which an assessment has no meaning, such as a sample of negative strength."""
        for field in fields(self):
            value = getattr(self, field.name)
            if value is None or isinstance(value, LoadPath) or not np.size(value):
                continue
            least, positive = np.min(value), field.name in ("toughness", "yield_strength", "youngs_modulus")
            if not least > (0 if positive else -np.inf):
                wanted = "above zero" if positive else "finite"
                raise InputError(f"holds {least:g}; every value must be {wanted}", key=field.name)

    def factored(self, method: Method) -> Self:
        """With the partial safety factors of the `method`. Residual stress takes none."""
        on_K, on_Lr = method.stress_factor, method.stress_factor * method.yield_factor
        if on_K == on_Lr == method.toughness_factor == 1:
            return self
        factors = {"K": on_K, "K_II": on_K, "K_III": on_K, "reference_stress": on_Lr}
        changed: dict[str, Any] = {
            part + name: factor * getattr(self, part + name)
            for name, factor in factors.items()
            for part in ("", "steady_")
        }
        path = self.load_path and LoadPath(on_Lr**2 * self.load_path.coefficients)
        return replace(self, **changed, load_path=path, toughness=self.toughness / method.toughness_factor)

    def map(self, change: Callable[[Floats], Floats]) -> Self:
        """With `change` applied to every field that is an array."""
        changed: dict[str, Any] = {name: change(value) for name, value in self._arrays().items()}
        return replace(self, **changed, load_path=self.load_path and self.load_path.map(change))

    def blocks(self, shape: tuple[int, ...]) -> Iterator[tuple[slice, Self]]:
        """Consecutive parts of the flaws, broadcast to `shape` and flattened. Single numbers stay so."""
        flat = self.map(lambda value: np.broadcast_to(value, shape).reshape(-1))
        size = int(np.prod(shape))
        for start in range(0, size, _BLOCK):
            part = slice(start, min(start + _BLOCK, size))
            yield part, flat.take(part)

    def take(self, index: Any) -> Self:
        """Some of the flaws, whose arrays must all have the same shape."""
        return self.map(lambda value: value[index])

    def _arrays(self) -> dict[str, Floats]:
        return {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray) and value.ndim}
