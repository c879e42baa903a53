"""Our meshes as Abaqus or CalculiX input, and CalculiX's displacements read back, to check one against the other."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Literal

import numpy as np

from fe_pipeline.errors import InputError, warn
from fe_pipeline.fem.beam import beam_axes
from fe_pipeline.fem.mesh import ContinuumMesh, Mesh, ShellMesh
from fe_pipeline.fem.sections import fitted_plates
from fe_pipeline.materials import Material
from fe_pipeline.storage import atomic
from fe_pipeline.units import Floats, Indices, Mask

Dialect = Literal["calculix", "abaqus"]
_RIGID_IN_SHEAR = 1e6
"""The shear area that stands for no shear deformation, over the section's area."""


def write_abaqus(
    path: Path | str,
    mesh: Mesh,
    material: Material,
    fixed: Mask,
    forces: Floats | None,
    prescribed: Floats | None = None,
    frames: Floats | None = None,
    load_cases: Sequence[str] | None = None,
    *,
    plane_strain: bool = False,
    dialect: Dialect = "calculix",
) -> None:
    """Write what `Solver` takes as a deck in N and mm, one step a load case. Node n is numbered n + 1.

    The dialects differ in their beams alone. CalculiX has no general section, so it gets each web and flange as an
    offset rectangle; Abaqus gets the section's constants.
    """
    given = [array for array in (forces, prescribed) if array is not None]
    shape = np.broadcast_shapes((*fixed.shape, 1), *(array.shape for array in given))
    loads, moved = (np.broadcast_to(0.0 if array is None else array, shape) for array in (forces, prescribed))
    names = load_cases or [f"case {number + 1}" for number in range(shape[2])]
    if len(names) != shape[2]:
        raise ValueError(f"there are {shape[2]} load cases and {len(names)} names")
    if frames is not None:
        loads, moved = frames @ loads, frames @ moved

    def lines() -> Iterator[str]:
        yield "*HEADING\nWritten by fe-pipeline, in N, mm and MPa\n*NODE, NSET=NALL"
        yield from (f"{node}, {_row(point)}" for node, point in enumerate(mesh.points.tolist(), 1))
        yield _material("MATERIAL", material.youngs_modulus, material.poisson_ratio)
        if isinstance(mesh, ShellMesh):
            yield from _shells(mesh, material)
            yield from _beams(mesh, material, dialect)
        else:
            yield from _continuum(
                mesh, material, "C3D10" if mesh.dimension == 3 else "CPE6" if plane_strain else "CPS6"
            )
        if frames is not None:
            for node in np.flatnonzero(abs(frames - np.eye(3)).max(axis=(1, 2)) > 0):
                yield f"*NSET, NSET=T{node + 1}\n{node + 1}\n*TRANSFORM, NSET=T{node + 1}"
                yield _row(frames[node, :2].ravel())
        # A *TRANSFORM is right-handed, so the third axis of a left-handed frame is reversed.
        signs = np.ones(fixed.shape)
        if frames is not None:
            signs[:, 2] = np.sign(np.linalg.det(frames))
        for case, name in enumerate(_step_names(names)):
            yield f"*STEP, NAME={name}\n*STATIC\n*BOUNDARY"
            held, load = moved[..., case] * signs, loads[..., case] * signs
            yield from (f"{node + 1}, {i + 1}, {i + 1}, {_row([held[node, i]])}" for node, i in np.argwhere(fixed))
            yield "*CLOAD, OP=NEW"
            yield from (f"{node + 1}, {i + 1}, {_row([load[node, i]])}" for node, i in np.argwhere(load))
            yield "*NODE PRINT, NSET=NALL, GLOBAL=YES\nU\n*END STEP"

    with atomic(Path(path)) as scratch, scratch.open("w", encoding="ascii") as file:
        file.writelines(f"{line}\n" for line in lines())


def read_calculix_displacements(path: Path | str) -> Floats:
    """The translations (nodes, 3, steps) in the .dat file of a deck from `write_abaqus`.

    At a node of an offset beam they are not quite the plate's, so do not work stresses out from them there.
    """
    text = Path(path).read_text(encoding="ascii", errors="replace")
    steps = []
    for block in re.findall(r"displacements \(vx,vy,vz\).*\n\s*\n((?: *\d+ .*\n?)+)", text):
        # Fortran drops the E of a three-digit exponent.
        lines = re.sub(r"(\d)([-+]\d{3})", r"\1E\2", block).splitlines()
        try:
            rows = np.array([line.split()[:4] for line in lines], float).reshape(len(lines), 4)
        except ValueError as error:
            raise InputError("has a row that is not a node and three numbers; run CalculiX again", file=path) from error
        steps.append(rows[rows[:, 0].argsort()])
        if not np.array_equal(steps[0][:, 0], steps[-1][:, 0]):
            raise InputError("lists other nodes in a later step; print one set, and check that it is whole", file=path)
    if not steps:
        raise InputError("holds no displacements; see CalculiX's messages, and ask for U in *NODE PRINT", file=path)
    return np.stack(steps, axis=2)[:, 1:]


def _row(values: Iterable[float]) -> str:
    """CalculiX reads 20 characters of a number."""
    return ", ".join(f"{value + 0.0:.13g}" for value in values)


def _name(text: str) -> str:
    """In ASCII, with any other letter as its code point."""
    coded = re.sub(r"[^\W\x00-\x7f]", lambda found: f"_U{ord(found[0]):X}_", text)
    return re.sub(r"[^A-Za-z0-9]+", "_", coded).strip("_")[:50] or "unnamed"


def _step_names(load_cases: Sequence[str]) -> list[str]:
    """All differ, in any letter case: those that would not are numbered."""
    names = [_name(each) for each in load_cases]
    if len({each.upper() for each in names}) == len(names):
        return names
    return [f"S{number}_{name}" for number, name in enumerate(names, 1)]


def _elements(kind: str, group: str, numbers: Indices, cells: Indices) -> Iterator[str]:
    if len(cells):
        yield f"*ELEMENT, TYPE={kind}, ELSET={group}"
        yield from (", ".join(map(str, row)) for row in (np.column_stack([numbers, cells]) + 1).tolist())


def _material(name: str, youngs_modulus: float, poisson_ratio: float) -> str:
    return f"*MATERIAL, NAME={name}\n*ELASTIC\n{_row([youngs_modulus, poisson_ratio])}"


def _continuum(mesh: ContinuumMesh, material: Material, element: str) -> Iterator[str]:
    moduli, kind = np.unique(mesh.cell_moduli, return_inverse=True)
    for number, ratio in enumerate(moduli):
        own = np.flatnonzero(kind == number)
        group, name = ("EALL" if len(moduli) == 1 else f"E{number + 1}"), "MATERIAL"
        if ratio != 1:
            yield _material(name := f"M{number + 1}", ratio * material.youngs_modulus, material.poisson_ratio)
        yield from _elements(element, group, own, mesh.cells[own])
        yield f"*SOLID SECTION, ELSET={group}, MATERIAL={name}" + ("\n1." if mesh.dimension == 2 else "")


def _shells(mesh: ShellMesh, material: Material) -> Iterator[str]:
    for part, own in enumerate(mesh.part_materials(material)):
        if mesh.parts[part] in mesh.materials:
            yield _material(_material_name(mesh, part), own.youngs_modulus, own.poisson_ratio)
    sections = np.column_stack([mesh.part, mesh.thickness, mesh.cell_offsets + 0.0])
    kinds, kind = np.unique(sections, axis=0, return_inverse=True)
    for number, (part, thickness, offset) in enumerate(kinds):
        group = f"S{number + 1}_{_name(mesh.parts[int(part)])}"
        four, three = (np.flatnonzero(own) for own in np.split(kind.ravel() == number, [len(mesh.quads)]))
        yield from _elements("S4", group, four, mesh.quads[four])
        yield from _elements("S3", group, three + len(mesh.quads), mesh.triangles[three])
        # Abaqus measures the other way, from the mid-surface to the nodes, and in thicknesses.
        shift = f", OFFSET={_row([-offset / thickness])}" if offset else ""
        yield f"*SHELL SECTION, ELSET={group}, MATERIAL={_material_name(mesh, int(part))}{shift}\n{_row([thickness])}"


def _material_name(mesh: ShellMesh, part: int) -> str:
    return f"M{part + 1}" if mesh.parts[part] in mesh.materials else "MATERIAL"


def _beams(mesh: ShellMesh, material: Material, dialect: Dialect) -> Iterator[str]:
    beams, done = mesh.beams, len(mesh.thickness)
    if not len(beams.nodes):
        return
    axes, materials = beam_axes(mesh.points, beams)[0], mesh.part_materials(material)
    offsets = np.einsum("bij,bj->bi", axes[:, 1:], beams.offset)
    centres = offsets + (0.0 if beams.shear_centre is None else beams.shear_centre)
    constants = np.column_stack([beams.area, beams.inertia, beams.torsion, beams.shear_area])
    keys = np.column_stack([beams.part, axes[:, 1].round(7), offsets.round(5), centres.round(5), constants]) + 0.0
    _, firsts, kind = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    fits = {}
    for number, first in enumerate(firsts):
        own, part, steel = beams.nodes[kind.ravel() == number], beams.part[first], materials[beams.part[first]]
        group, direction = f"B{number + 1}_{_name(mesh.parts[part])}", _row(axes[first, 1])
        area, about_y, about_z, product, torsion, *shear = key = tuple(constants[first])
        if not (about_y or about_z or torsion or offsets[first].any()):
            yield from _elements("T3D2", group, done + np.arange(len(own)), own)
            yield f"*SOLID SECTION, ELSET={group}, MATERIAL={_material_name(mesh, part)}\n{_row([area])}"
            done += len(own)
            continue
        if dialect == "abaqus":
            stiffness = [steel.shear_modulus * (each or _RIGID_IN_SHEAR * area) for each in shear[::-1]]
            yield from _elements("B31", group, done + np.arange(len(own)), own)
            yield f"*BEAM GENERAL SECTION, ELSET={group}, SECTION=GENERAL"
            yield f"{_row([area, about_y, product, about_z, torsion])}\n{direction}"
            yield _row([steel.youngs_modulus, steel.shear_modulus])
            yield f"*CENTROID\n{_row(offsets[first])}\n*SHEAR CENTER\n{_row(centres[first])}"
            yield f"*TRANSVERSE SHEAR STIFFNESS\n{_row(stiffness)}"
            done += len(own)
            continue
        if not (area and about_y and about_z):
            raise InputError(f"no rectangles have the section of {mesh.parts[part]!r}; use 'abaqus'", key="dialect")
        if key not in fits:
            fits[key], misfit = fitted_plates(area, beams.inertia[first], web_area=1.2 * shear[1] or None)
            if misfit > 0.01:
                warn(
                    f"the section of {mesh.parts[part]!r} is written as rectangles whose constants are {misfit:.0%} "
                    "out, above the limit of 1%; use the dialect 'abaqus' for the exact ones"
                )
        # CalculiX joins a beam to a shell by a knot that hinders its contraction, and so stiffens it by up to a tenth.
        yield _material(f"B{number + 1}", steel.youngs_modulus, 0.0)
        for piece, (y, z, *sides) in enumerate(fits[key].about(tuple(fits[key].centroid - offsets[first])).plates):
            yield from _elements("B31", f"{group}_{piece + 1}", done + np.arange(len(own)), own)
            shifts = f"OFFSET1={_row([-y / sides[0]])}, OFFSET2={_row([-z / sides[1]])}"
            yield f"*BEAM SECTION, ELSET={group}_{piece + 1}, MATERIAL=B{number + 1}, SECTION=RECT, {shifts}"
            yield f"{_row(sides)}\n{direction}"
            done += len(own)
