"""A result's folder, read back for the viewer. It is only JSON and VTU files: nothing in it is run or unpickled."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np

from fe_pipeline.errors import InputError
from fe_pipeline.folders import FORMAT, RESULTS
from fe_pipeline.storage import read_json
from fe_pipeline.units import MN_M, Floats

PER_LOAD = ("displacement", "stress", "bending_stress", "von_mises")
"""An array of one of these names, a space and a load case belongs to that load case."""
_WHOLES = ("meshes/hull.vtu", "meshes/global.vtu", "crack.vtu", "model.vtu", "girder.vtu", "barge.vtu")
_MAPS = ("meshes/flaw_map.vtu", "meshes/fatigue_map.vtu")
AMOUNTS = {"N*mm": (1000 * MN_M, "1 GN m"), "N": (1e6, "1 MN"), "MPa": (0.01, "10 kPa"), "mm/s**2": (1000.0, "1 m/s²")}
"""By the unit of a load case: how much of it is shown, and that in words."""
_AGAIN = "run the case again"


@dataclass(frozen=True)
class Load:
    """A load case, whose arrays end in `key`. They are shown times `size`, which is `amount` in words."""

    key: str
    size: float = 1.0
    amount: str = ""


@dataclass(frozen=True)
class SavedFront:
    """`K` has K_I and its error, (2, points) in MPa √mm, by load case."""

    points: Floats
    K: Mapping[str, Floats]


@dataclass(frozen=True)
class SavedCrack:
    """`models` are the files of the shell and the solid, whose boxes lie along `axes`. A specimen's crack has none."""

    title: str
    fronts: tuple[SavedFront, ...]
    models: tuple[Path, ...] = ()
    axes: Floats = field(default_factory=lambda: np.eye(3))
    load: str = "load"


@dataclass(frozen=True)
class SavedResult:
    """`whole` is the file of the largest model, and `maps` those of further fields on it."""

    kind: str
    whole: Path
    maps: tuple[Path, ...]
    cracks: tuple[SavedCrack, ...]
    loads: Mapping[str, Load]
    unfinished: bool
    _meshes: dict[Path, Any] = field(default_factory=dict, repr=False, compare=False)

    @classmethod
    def open(cls, folder: Path) -> Self:
        if not (folder / RESULTS).is_file():
            problem = f"holds no {RESULTS}, so it is no result" if folder.is_dir() else "is not a folder"
            raise InputError(f"{problem}; name the folder that `fe-pipeline run` wrote", file=folder)
        data = read_json(folder / RESULTS, "a result", FORMAT)
        whole = next((folder / name for name in _WHOLES if (folder / name).is_file()), None)
        if whole is None:
            what = "sweep" if "runs" in data else f"{data.get('kind')} result"
            raise InputError(f"this {what} has no meshes to view; open its report.html", file=folder)
        maps = tuple(folder / name for name in _MAPS if (folder / name).is_file())
        try:
            found = cls(str(data["kind"]), whole, maps, _cracks(data, folder), {}, "unfinished" in data)
            object.__setattr__(found, "loads", _loads(data, found.mesh(whole)))
        except InputError:
            raise
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            raise InputError(f"lacks what the viewer needs ({error}); {_AGAIN}", file=folder / RESULTS) from error
        return found

    def mesh(self, path: Path) -> Any:
        """As a `pyvista.UnstructuredGrid`, read once."""
        if path not in self._meshes:
            self._meshes[path] = _read(path)
        return self._meshes[path]

    def __getstate__(self) -> dict[str, Any]:
        """Another process reads the meshes for itself."""
        return vars(self) | {"_meshes": {}}


def _read(path: Path) -> Any:
    import pyvista
    from vtkmodules.vtkCommonCore import vtkCommand
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    reader, errors = vtkXMLUnstructuredGridReader(), []
    reader.SetFileName(str(path))
    with pyvista.vtk_verbosity("off"):
        reader.AddObserver(vtkCommand.ErrorEvent, lambda *_: errors.append(True))
        reader.Update()
    if errors or not reader.GetOutput().GetNumberOfCells():
        raise InputError(f"is missing or damaged; {_AGAIN}", file=path)
    return pyvista.wrap(reader.GetOutput())


def _cracks(data: Mapping[str, Any], folder: Path) -> tuple[SavedCrack, ...]:
    if data["kind"] == "sif":
        own = [(front["points"], {"load": front[data["method"]]}) for front in data["fronts"]]
        return (SavedCrack("the specimen's", tuple(_front(*each) for each in own)),)
    return tuple(
        SavedCrack(
            f"{row['length']:g} mm {row['crack']} crack at {row['location']!r}",
            tuple(_front(front["points"], front["by_load_case"]) for front in row["fronts"]),
            tuple(folder / "meshes" / Path(row["meshes"][model]).name for model in ("shell", "solid")),
            np.array(row["axes"], float).reshape(3, 3),
            row["load_case"],
        )
        for row in data.get("submodels", ())
    )


def _front(points: Any, by_load: Mapping[str, Any]) -> SavedFront:
    places = np.array(points, float)
    K = {name: np.array([each["K_I"], each["error"]], float).reshape(2, len(places)) for name, each in by_load.items()}
    return SavedFront(np.pad(places, ((0, 0), (0, 3 - places.shape[1]))), K)


def _loads(data: Mapping[str, Any], whole: Any) -> dict[str, Load]:
    if "load_units" in data:
        found = {
            name: Load(name, *AMOUNTS.get(unit, (1.0, unit and f"1 {unit}")))
            for name, unit in data["load_units"].items()
        }
        return found | ({"residual": Load("residual", 100.0, "100 MPa on the faces")} if data["submodels"] else {})
    keys = [name.partition(" ")[2] for name in whole.cell_data if name.startswith("von_mises ")]
    names = [case["name"] for case in data["load_cases"]] if data["kind"] == "model" else keys
    unique = names if len(set(names)) == len(names) else keys
    amount = "1 MPa" if data["kind"] == "girder" else ""
    return {name: Load(key, 1.0, amount) for name, key in zip(unique, keys, strict=True)}
