"""The standard shell problems, each with its published answer. Each keeps the units of its source."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fe_pipeline.fem import BoundaryFacets, ShellMesh, Solver, assemble, shell_stress_at
from fe_pipeline.materials import Material
from fe_pipeline.units import Floats, Indices, Mask

_MACNEAL_HARDER = "MacNeal and Harder, A proposed standard set of problems to test finite element accuracy (1985)"


@dataclass(frozen=True)
class Benchmark:
    """A problem whose answer is within the relative `tolerance` of `reference` at the last of its `divisions`.

    The references were seen at second hand, in solvers' verification manuals, or recomputed with another solver.
    """

    name: str
    source: str
    reference: float
    tolerance: float
    divisions: tuple[int, ...]
    problem: Callable[[int, bool], float]

    def solve(self, divisions: int, triangles: bool = False) -> float:
        """The answer on a mesh of quadrilaterals, or with each of them cut in two."""
        return float(self.problem(divisions, triangles))


class _Sheet:
    """A structured mesh of the points x[i, j], with supports and one load to be filled in by those indices."""

    def __init__(self, x: Floats, y: Floats, z: Floats, thickness: float, triangles: bool) -> None:
        self.grid = np.stack(np.broadcast_arrays(x, y, z), axis=-1).astype(float)
        index = np.arange(self.grid.size // 3).reshape(self.grid.shape[:2])
        quads = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=-1)
        # Diagonals alternate, so that the mesh favours no direction.
        odd = np.indices(quads.shape[:2]).sum(axis=0)[..., None] % 2 == 1
        halves: Indices = np.where(odd, np.roll(quads, 1, axis=-1), quads)[..., [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
        cells = (quads.reshape(-1, 4)[:0], halves) if triangles else (quads.reshape(-1, 4), halves[:0])
        count = sum(map(len, cells))
        self.mesh = ShellMesh(
            self.grid.reshape(-1, 3), *cells, np.full(count, thickness), np.zeros(count, np.int64), ("sheet",)
        )
        self.fixed: Mask = np.zeros((*index.shape, 6), bool)
        self.forces: Floats = np.zeros((*index.shape, 6))

    def displacements(self, material: Material) -> Floats:
        """The solution, (i, j, 6)."""
        solver = Solver(assemble(self.mesh, material), self.fixed.reshape(-1, 6))
        return solver.solve(self.forces.reshape(-1, 6, 1)).reshape(self.forces.shape)


def _steps(first: int, second: int) -> tuple[Floats, Floats]:
    """Fractions from 0 to 1, as a column and as a row."""
    return np.linspace(0, 1, first + 1)[:, None], np.linspace(0, 1, second + 1)[None]


def _spread(cells: int) -> Floats:
    """The nodal shares of a unit load spread evenly along an edge."""
    return np.convolve(np.ones(cells), [0.5, 0.5]) / cells


def _mirror(axis: int) -> Mask:
    """The dofs held on a plane of symmetry normal to an axis."""
    return np.concatenate([np.arange(3) == axis, np.arange(3) != axis])


def _cylinder(radius: float, length: float, arc: float, thickness: float, divisions: int, triangles: bool) -> _Sheet:
    """A cylinder along x, from its middle to a diaphragm, and from its crown round `arc` degrees."""
    along, around = _steps(divisions, divisions)
    angle = np.radians(arc) * around
    sheet = _Sheet(length * along, radius * np.sin(angle), radius * np.cos(angle), thickness, triangles)
    sheet.fixed[0] |= _mirror(0)
    sheet.fixed[:, 0] |= _mirror(1)
    sheet.fixed[-1, :, 1:4] = True
    return sheet


def _roof(divisions: int, triangles: bool) -> float:
    sheet = _cylinder(25, 25, 40, 0.25, divisions, triangles)
    boundary = BoundaryFacets.of(sheet.mesh)
    weight = boundary.broad[:, None, None] * np.array([0, 0, -90 / 2])[:, None]
    sheet.forces = boundary.forces(weight).reshape(sheet.forces.shape)
    return -sheet.displacements(Material(youngs_modulus=4.32e8, poisson_ratio=0))[0, -1, 2]


def _pinched_cylinder(divisions: int, triangles: bool) -> float:
    sheet = _cylinder(300, 300, 90, 3, divisions, triangles)
    sheet.fixed[:, -1] |= _mirror(2)
    sheet.forces[0, 0, 2] = -0.25
    return -sheet.displacements(Material(youngs_modulus=3e6, poisson_ratio=0.3))[0, 0, 2]


def _hemisphere(divisions: int, triangles: bool) -> float:
    around, up = _steps(divisions, divisions)
    longitude, latitude = np.pi / 2 * around, np.radians(72) * up
    ring = 10 * np.cos(latitude)
    sheet = _Sheet(ring * np.cos(longitude), ring * np.sin(longitude), 10 * np.sin(latitude), 0.04, triangles)
    sheet.fixed[0], sheet.fixed[-1] = _mirror(1), _mirror(0)
    sheet.fixed[0, -1, 2] = True
    sheet.forces[0, 0, 0], sheet.forces[-1, 0, 1] = 1, -1
    return sheet.displacements(Material(youngs_modulus=6.825e7, poisson_ratio=0.3))[0, 0, 0]


def _twisted_beam(thickness: float, load: float, axis: int) -> Callable[[int, bool], float]:
    """The tip's width lies along z (axis 2), and its normal along y (axis 1)."""

    def problem(divisions: int, triangles: bool) -> float:
        along, across = _steps(6 * divisions, divisions)
        width, twist = 1.1 * (across - 0.5), np.pi / 2 * along
        sheet = _Sheet(12 * along, width * np.cos(twist), width * np.sin(twist), thickness, triangles)
        sheet.fixed[0] = True
        sheet.forces[-1, :, axis] = load * _spread(divisions)
        return sheet.displacements(Material(youngs_modulus=29e6, poisson_ratio=0.22))[-1, divisions // 2, axis]

    return problem


def _cook(divisions: int, triangles: bool) -> float:
    along, up = _steps(divisions, divisions)
    sheet = _Sheet(48 * along, 44 * along + (44 - 28 * along) * up, 0 * up, 1, triangles)
    sheet.fixed[0] = True
    sheet.forces[-1, :, 1] = _spread(divisions)
    return sheet.displacements(Material(youngs_modulus=1, poisson_ratio=1 / 3))[-1, divisions // 2, 1]


def _raasch(divisions: int, triangles: bool) -> float:
    first = np.radians(np.linspace(0, 60, divisions + 1))
    second = np.radians(np.linspace(60, -90, 6 * divisions + 1))[1:]
    bend = -14j * np.exp(1j * first)
    hook = np.concatenate([bend, bend[-1] * 60 / 14 + 46j * np.exp(1j * second)])[:, None]
    sheet = _Sheet(hook.real, hook.imag, np.linspace(0, 20, divisions + 1)[None], 2, triangles)
    sheet.fixed[0] = True
    sheet.forces[-1, :, 2] = _spread(divisions)
    return sheet.displacements(Material(youngs_modulus=3300, poisson_ratio=0.35))[-1, divisions // 2, 2]


def _z_section(divisions: int, triangles: bool) -> float:
    """In mm, N and MPa, with `divisions` cells across each flange."""
    along, around = _steps(8 * divisions, 4 * divisions)
    y, z = (np.interp(around, [0, 0.25, 0.75, 1], ends) for ends in ([-1, 0, 0, 1], [-1, -1, 1, 1]))
    sheet = _Sheet(10_000 * along, 1000 * y, 1000 * z, 100, triangles)
    sheet.fixed[0, :, :3] = True
    shear = 0.6e6 * _spread(divisions)
    sheet.forces[-1, : divisions + 1, 1], sheet.forces[-1, -divisions - 1 :, 1] = -shear, shear
    material = Material(youngs_modulus=210_000, poisson_ratio=0.3)
    displacements = sheet.displacements(material).reshape(-1, 6, 1)
    return shell_stress_at(sheet.mesh, material, displacements, np.array([2500, 1000, 1000]), "sheet")[0][0, 0, 0]


BENCHMARKS = (
    Benchmark("Scordelis-Lo roof", _MACNEAL_HARDER, 0.3024, 0.01, (8, 16, 32, 64), _roof),
    Benchmark(
        "Pinched cylinder",
        "Belytschko and others, Stress projection for membrane and shear locking in shell finite elements (1985)",
        1.8248e-5,
        0.02,
        (4, 8, 16, 32),
        _pinched_cylinder,
    ),
    Benchmark("Hemisphere with an 18° hole", _MACNEAL_HARDER, 0.094, 0.01, (8, 16, 32, 64), _hemisphere),
    Benchmark(
        "Twisted beam, load along the tip", _MACNEAL_HARDER, 5.424e-3, 0.01, (2, 4, 8, 16), _twisted_beam(0.32, 1, 2)
    ),
    Benchmark(
        "Twisted beam, load across the tip", _MACNEAL_HARDER, 1.754e-3, 0.01, (2, 4, 8, 16), _twisted_beam(0.32, 1, 1)
    ),
    Benchmark(
        "Cook's membrane",
        "Cook, Improving the two-dimensional finite element (1974)",
        23.96,
        0.01,
        (8, 16, 32, 64),
        _cook,
    ),
    Benchmark("Raasch hook", "Knight, Raasch challenge for shell elements (1997)", 5.02, 0.01, (4, 8, 16, 32), _raasch),
    Benchmark(
        "Z-section cantilever, LE5", "The Standard NAFEMS Benchmarks (1990)", -108, 0.05, (1, 2, 4, 8), _z_section
    ),
)
