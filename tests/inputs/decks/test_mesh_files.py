"""Meshes as gmsh and VTK write them. Each is a plate of 1000 × 200 mm, so 10 kPa on it is 2000 N."""

import meshio
import numpy as np
import pytest
from pytest import approx

from fe_pipeline.errors import AnalysisWarning, InputError
from fe_pipeline.fem.imported import solve_model
from fe_pipeline.inputs.decks import MeshSetup, read_mesh
from fe_pipeline.meshing.session import gmsh_session
from fe_pipeline.reads import checksum_on_disk

POINTS = np.array([(100.0 * i, 200.0 * j, 0) for i in range(11) for j in range(2)])
QUADS = np.array([(2 * i, 2 * i + 2, 2 * i + 3, 2 * i + 1) for i in range(10)])
TIP = 2 * 1000**4 / 8 / (2e5 * 200 * 1000 / 12)


def read(path, **load):
    loads = [(load or {"box": [[0, 0, 0], [1000, 200, 1000]]}) | {"pressure": "10 kPa"}]
    setup = {"material": {"youngs_modulus": 2e5, "poisson_ratio": 0}, "thickness": 10, "loads": loads}
    return read_mesh(path, MeshSetup.parse(setup | {"supports": [{"box": [[0, 0, 0], [0, 200, 0]]}]}))


def tip(deck):
    return solve_model(deck.model, deck.load_cases).displacements[:, 2].max()


def piece(points, cells):
    def array(kind, name, values, width=1):
        head = f'type="{kind}" Name="{name}" NumberOfComponents="{width}" format="ascii"'
        return f"<DataArray {head}>{' '.join(map(str, np.ravel(values)))}</DataArray>"

    ends, types = 4 * np.arange(1, len(cells) + 1), [9] * len(cells)
    own = array("Int64", "connectivity", cells) + array("Int64", "offsets", ends) + array("UInt8", "types", types)
    return (
        f'<Piece NumberOfPoints="{len(points)}" NumberOfCells="{len(cells)}">'
        f"<CellData>{array('Float64', 'quality', types)}</CellData>"
        f"<Points>{array('Float64', 'Points', points, 3)}</Points><Cells>{own}</Cells></Piece>"
    )


def test_the_pieces_of_a_vtu_file_are_all_read_and_joined(tmp_path):
    pieces = piece(POINTS[:12], QUADS[:5]) + piece(POINTS[10:], QUADS[:5])
    text = f'<VTKFile type="UnstructuredGrid" version="0.1"><UnstructuredGrid>{pieces}</UnstructuredGrid></VTKFile>'
    (path := tmp_path / "a.vtu").write_text(text)
    with pytest.warns(AnalysisWarning, match="2 pieces, which are joined at the 2 points"):
        deck = read(path)
    assert tip(deck) == approx(TIP, rel=0.005)
    assert (deck.skipped, deck.files) == ({"array 'quality', unused": 1}, {path: checksum_on_disk(path)})
    path.write_text(text.replace("1000.0 200.0 0.0", ""))
    with pytest.raises(InputError, match="cannot be read as a mesh"):
        read(path)


@pytest.mark.parametrize("save_all", [0, 1])
def test_gmsh_reads_what_meshio_refuses_or_loses(tmp_path, save_all):
    """meshio fails on a mesh saved with all its elements, and gives a cell only one of its unnamed groups."""
    with gmsh_session({"Mesh.SaveAll": save_all, "Mesh.MeshSizeMax": 100, "Mesh.RecombineAll": 1}) as gmsh:
        halves = [(2, gmsh.model.occ.addRectangle(x, 0, 0, 500, 200)) for x in (0, 500)]
        gmsh.model.occ.fragment(halves[:1], halves[1:])
        gmsh.model.occ.synchronize()
        gmsh.model.addPhysicalGroup(2, [1], 7)
        gmsh.model.addPhysicalGroup(2, [1, 2], 8)
        gmsh.model.mesh.generate(2)
        gmsh.write(str(tmp_path / "a.msh"))
    deck = read(tmp_path / "a.msh", group=8)
    assert (deck.load_cases[0].forces[:, 2].sum(), tip(deck)) == approx((2000, TIP), rel=0.005)


def test_a_script_under_a_meshs_name_is_not_run(tmp_path):
    (tmp_path / "a.msh").write_text(f'Printf("ran") > "{tmp_path / "ran"}";\n')
    with pytest.raises(InputError, match=r"does not start with \$MeshFormat"):
        read(tmp_path / "a.msh")
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("turned", [[9], [5, 6, 7, 8, 9], [0, 3, 4]])
def test_a_pressure_follows_most_of_its_sheet_round_a_knuckle(tmp_path, turned):
    points, quads = POINTS.copy(), QUADS.copy()
    points[-2:], quads[turned] = points[-4:-2] + np.array([0, 0, 100]), quads[turned, ::-1]
    meshio.gmsh.write(tmp_path / "a.msh", meshio.Mesh(points, [("quad", quads)]), "2.2")
    with pytest.warns(AnalysisWarning, match=f"{len(turned)} of its 10 cells.*normals opposite"):
        (case,) = read(tmp_path / "a.msh").load_cases
    assert case.forces[:, :3].sum(axis=0) == approx([-200, 0, 1800])
