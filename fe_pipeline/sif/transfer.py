"""The transfer function: the one object between stress analysis and everything that judges a crack."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fe_pipeline.errors import InputError
from fe_pipeline.storage import read_json, write_json
from fe_pipeline.units import Floats

FORMAT = 2
ERROR_PARTS = ("crack_mesh", "submodel", "global_mesh")
"""The columns of `TransferFunction.error_parts`."""
_WHAT = "a transfer function"
OPENINGS = ("opening_area", "opening_width", "opening_area_residual", "opening_width_residual")
_SINCE_FORMAT_2 = ("member", "ligament_stress", "error_parts", "K_between", "K_residual_between", *OPENINGS)
_POWERS = {"K": 0.5, "opening_area": 2.0, "opening_width": 1.0}
"""Of the length, to which the fields whose names start so are nearly proportional."""
_OPTIONAL = ("K_II", "K_III", "depths", "error", *_SINCE_FORMAT_2)
_FROM_A_MOUTH = ("edge", "double_edge", "hole", "hatch_corner", "corner")


@dataclass(frozen=True, kw_only=True)
class TransferFunction:
    """Signed stress and K per unit load, for one location and crack type, at one or more crack sizes.

    Every front has three points. On a straight front they are one surface, the mean and the other surface, as
    plane-stress equivalents; on a surface crack, one end, the deepest point and the other end. Load cases add
    point by point, so take squares and maxima only after combining them.

    Shapes, for n sizes, m load cases and f fronts; units are MPa and MPa √mm per unit load:

    - `lengths` (n), rising, in mm; `depths` (n), for a part-through crack
    - `stress` (n, m): the uncracked stress normal to the crack, at mid-thickness
    - `reference_stress` (n, m): the membrane stress normal to the crack, raised to the net section
    - `ligament_stress` (n, m, 3, 3): the whole stress on the ligament, raised likewise: [membrane, surface bending,
      bending in the plate's plane] by [normal to the crack, along the crack, in-plane shear]. The last row may be left
      out. Its [:, :, 0, 0] is always taken from `reference_stress`. Without it, Lr comes from that alone
    - `K` (n, m, f, 3): mode I; `K_II` and `K_III` likewise, where the route gives them
    - `K_residual` (n, f, 3): mode I per unit uniform residual stress
    - `K_between` (n, m, f, p) and `K_residual_between` (n, f, p): the same at p further points of a curved front, where
      K can be greater than at its ends and its middle
    - `opening_area` and `opening_width` (n, m, 3), in mm² and mm: of a through crack in its own plating, on one face,
      at mid-thickness and on the other face. The width is at its middle, or its mouth. `opening_area_residual` and
      `opening_width_residual` (n, 3) are per unit uniform residual stress, or pressure on the faces
    - `error` (n): the estimated relative error of K, where the route gives one; of the leading load case, or of the
      residual stress if that is more
    - `error_parts` (n, m, 3): that of each load case, from the crack's mesh, the submodel's size and the global mesh

    `member` names the plate or stiffener in which the crack lies. `tips` is 1 if its length is measured from a mouth,
    and 2 if from tip to tip. Unless given, it follows from the fronts and a handbook's name for the `crack`.
    """

    route: str
    location: str
    crack: str
    load_cases: tuple[str, ...]
    lengths: Floats
    stress: Floats
    reference_stress: Floats
    K: Floats
    K_residual: Floats
    K_II: Floats | None = None
    K_III: Floats | None = None
    depths: Floats | None = None
    error: Floats | None = None
    member: str | None = None
    ligament_stress: Floats | None = None
    error_parts: Floats | None = None
    tips: int | None = None
    K_between: Floats | None = None
    K_residual_between: Floats | None = None
    opening_area: Floats | None = None
    opening_width: Floats | None = None
    opening_area_residual: Floats | None = None
    opening_width_residual: Floats | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "load_cases", tuple(self.load_cases))
        n, m = np.size(self.lengths), len(self.load_cases)
        f = np.shape(self.K)[2] if np.ndim(self.K) == 4 else 1
        shapes: dict[str, tuple[int, ...]] = {"K_residual": (n, f, 3), "ligament_stress": (n, m, 3, 3)}
        if self.ligament_stress is not None and np.shape(self.ligament_stress) == (n, m, 2, 3):
            object.__setattr__(self, "ligament_stress", np.pad(self.ligament_stress, ((0, 0), (0, 0), (0, 1), (0, 0))))
        shapes |= {"error_parts": (n, m, len(ERROR_PARTS))}
        shapes |= dict.fromkeys(("lengths", "depths", "error"), (n,))
        shapes |= dict.fromkeys(("stress", "reference_stress"), (n, m))
        shapes |= dict.fromkeys(("K", "K_II", "K_III"), (n, m, f, 3))
        p = np.shape(self.K_between if self.K_between is not None else [])[-1:]
        shapes |= {"K_between": (n, m, f, *p), "K_residual_between": (n, f, *p)}
        if (self.K_between is None) != (self.K_residual_between is None):
            raise InputError("goes with K_residual_between; give both or neither", key="K_between")
        shapes |= dict(zip(OPENINGS, [(n, m, 3)] * 2 + [(n, 3)] * 2, strict=True))
        if len({getattr(self, name) is None for name in OPENINGS}) > 1:
            raise InputError(f"goes with {', '.join(OPENINGS[1:])}; give all or none", key=OPENINGS[0])
        for name, shape in shapes.items():
            if getattr(self, name) is None and name in _OPTIONAL:
                continue
            values = np.asarray(getattr(self, name), float)
            if values.shape != shape or not np.isfinite(values).all():
                raise InputError(f"must be finite numbers of shape {shape}, not {values.shape}", key=name)
            object.__setattr__(self, name, values)
        if n == 0 or self.lengths.min() <= 0:
            raise InputError("must hold at least one length, and all above zero", key="lengths")
        if self.tips is None:
            both_ways = (self.depths is not None or f > 1) and self.crack not in _FROM_A_MOUTH
            object.__setattr__(self, "tips", 2 if both_ways else 1)
        if self.tips not in (1, 2):
            raise InputError("must be 1, for a crack with a mouth, or 2", key="tips")
        if self.ligament_stress is not None:
            whole = self.ligament_stress.copy()
            whole[:, :, 0, 0] = self.reference_stress
            object.__setattr__(self, "ligament_stress", whole)
        if self.error_parts is not None and self.error is None:
            object.__setattr__(self, "error", self.error_parts.sum(axis=2).max(axis=1))

    @property
    def names(self) -> dict[str, str | None]:
        """Its route, location, member and crack, with which each of its rows in `results.json` starts."""
        return {"route": self.route, "location": self.location, "member": self.member, "crack": self.crack}

    def along_fronts(self, name: str) -> Any:
        """The array `name` (K, K_II, K_III or K_residual) at the three points, and then at those between them.

        Shear between the points is taken as at the middle one.
        """
        values = getattr(self, name)
        if values is None or self.K_between is None:
            return values
        between = getattr(self, f"{name}_between", values[..., [1] * self.K_between.shape[-1]])
        return np.concatenate([values, between], axis=-1)

    def equivalent_stresses(self) -> Floats:
        """(n, m, points): each mode's K at each point as the uniform stress that gives as much, per unit load."""
        modes = np.concatenate([K for K in (self.K, self.K_II, self.K_III) if K is not None], axis=-1)
        unit = np.abs(self.K_residual).max(axis=(1, 2))
        return modes.reshape(*modes.shape[:2], -1) / np.where(unit > 0, unit, np.sqrt(self.lengths))[:, None, None]

    def at(self, lengths: ArrayLike) -> Self:
        """The same function at other lengths. Outside the computed lengths it refuses.

        K/√length is smooth and nearly constant, so that is what is interpolated, by monotone cubics.
        """
        from scipy.interpolate import PchipInterpolator

        wanted = np.atleast_1d(np.asarray(lengths, float))
        known, first = np.unique(self.lengths, return_index=True)
        outside = ~((wanted >= known[0] * (1 - 1e-9)) & (wanted <= known[-1] * (1 + 1e-9)))
        if outside.any():
            raise InputError(
                f"{wanted[outside][0]:g} mm is outside the computed range, {known[0]:g} to {known[-1]:g} mm, of the "
                f"{self.crack} crack at {self.location!r}; compute the transfer function for that length too",
                key="length",
            )
        data: dict[str, Any] = self._as_dict() | {"lengths": wanted}
        for name, values in self._as_dict().items():
            if isinstance(values, np.ndarray) and name != "lengths":
                power = next((each for start, each in _POWERS.items() if name.startswith(start)), 0.0)
                smooth = values[first].T / known**power
                if len(known) > 1:
                    smooth = PchipInterpolator(known, smooth, axis=-1)(wanted)
                data[name] = (smooth * wanted**power).T
        return type(self)(**data)

    def rows(self) -> list[dict[str, Any]]:
        """One row for each size and load case, as `results.json` has them."""
        rows = []
        for i, length in enumerate(self.lengths):
            for j, load_case in enumerate(self.load_cases):
                row: dict[str, Any] = self.names | {"length": length}
                row |= {} if self.depths is None else {"depth": self.depths[i]}
                row |= {"load_case": load_case, "stress_per_moment": self.stress[i, j]}
                row |= {"K_per_moment": self.K[i, j, :, 1], "K_per_residual": self.K_residual[i, :, 1]}
                row |= {"K_ends_per_moment": self.K[i, j, :, ::2]}
                row |= {"reference_stress_per_moment": self.reference_stress[i, j]}
                for name, values in (("K_II", self.K_II), ("K_III", self.K_III)):
                    row |= {} if values is None else {f"{name}_per_moment": values[i, j, :, 1]}
                if self.ligament_stress is not None:
                    row["ligament_stress_per_moment"] = self.ligament_stress[i, j]
                for name in OPENINGS[:2] if self.opening_area is not None else ():
                    row[f"{name}_per_moment"] = getattr(self, name)[i, j, 1]
                    row[f"{name}_per_residual"] = getattr(self, f"{name}_residual")[i, 1]
                if self.error is not None:
                    row["error_estimate"] = self.error[i]
                if self.error_parts is not None:
                    row["error_estimate"] = self.error_parts[i, j].sum()
                    row["error_parts"] = dict(zip(ERROR_PARTS, self.error_parts[i, j], strict=True))
                rows.append(row)
        return rows

    def save(self, path: Path | str) -> None:
        write_json(Path(path), {"format": FORMAT, "kind": "transfer_function"} | self._as_dict())

    @classmethod
    def load(cls, path: Path | str) -> Self:
        """Read a file that `save` wrote, in this release or an earlier one."""
        data = _migrated(read_json(Path(path), _WHAT, FORMAT))
        try:
            return cls(**{key: value for key, value in data.items() if key not in ("format", "kind")})
        except (TypeError, ValueError) as error:
            raise InputError(f"is not {_WHAT} ({error}); name a file that was saved as one", file=path) from error

    def _as_dict(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}


def _migrated(data: dict[str, Any]) -> dict[str, Any]:
    """Format 1 names no member, and knows neither the whole stress on the ligament nor the parts of its error."""
    return dict.fromkeys(_SINCE_FORMAT_2) | data if data["format"] == 1 else data
