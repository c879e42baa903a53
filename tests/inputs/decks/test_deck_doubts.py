"""What a deck holds that is not read, or that our elements solve badly, is told."""

import re

import pytest
from pytest import approx

from fe_pipeline import fem
from fe_pipeline.errors import AnalysisWarning, InputError, collecting_warnings

SPRING = "GRID,1\nCELAS2,1,1.,1,1\nFORCE,1,1,,1.,1.\nFORCE,2,1,,2.,1.\n"
STEEL = "*Shell Section, elset=A, material=M{}\n10\n*Material, name=M\n*Elastic\n2e5, 0.3\n"
SQUARE = "*Node\n1\n2,9\n3,9,9\n4,0,9\n*Element, type=S3, elset=A\n1,1,2,3\n2,1,{}\n"
LOADED = SQUARE.format("3,4") + STEEL.format("") + "*Step\n*Static\n{}\n*End Step\n"


def nastran(control="LOAD=1", more=""):
    return f"CEND\n{control}\nBEGIN BULK\n{SPRING}{more}ENDDATA\n"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (nastran() + "FORCE,1,1,,5.,1.\n", "1 cards are not read, from deck.dat, line 9"),
        (nastran("SUBCASE 1\nLOAD=1\nLOAD=2"), "line 4.*takes the place of the set on line 3"),
        (nastran(more="PARAM,WTMASS,1.\nPARAM,WTMASS,.1\n"), "WTMASS was 1"),
        (nastran(more="FORCE,1,1,,1,5,0.,0.,1.\n"), "stray comma"),
        (LOADED.format("*Cload\n3, 3, 1,5"), "'5' stands past"),
        (LOADED.format("*Dload\nA, P, 0,25"), "'25' stands past"),
        (LOADED.format("*Boundary\n3, 3, 3, 0,5"), "'5' stands past"),
        (SQUARE.format("4,3") + STEEL.format(", offset=0.5"), "normals opposite.*an offset"),
    ],
)
def test_a_doubt_is_told(read, text, said):
    with pytest.warns(AnalysisWarning, match=said):
        read(text)


def test_a_subcase_replaces_what_it_inherits_without_a_word(read):
    deck = read(nastran("LOAD=1\nSUBCASE 1\nSUBCASE 2\nLOAD=2") + "ENDDATA 5f3a\n")
    assert [case.forces.sum() for case in deck.load_cases] == [1, 2]


def test_two_sets_of_defaults_are_refused(read):
    with pytest.raises(InputError, match="another is on line"):
        read(nastran(more="GRDSET,,,,,,,6\nGRDSET,,,,,,,5\n"))


@pytest.mark.parametrize("later", [" 1 0.0 x 0.0\n", " 2 0.0 1.0 0.0\n"])
def test_damaged_results_of_calculix_are_refused(tmp_path, later):
    head = " displacements (vx,vy,vz)\n\n"
    (tmp_path / "job.dat").write_text(f"{head} 1 0.0 1.0 0.0\n\n{head}{later}")
    with pytest.raises(InputError, match=r"job\.dat"):
        fem.read_calculix_displacements(tmp_path / "job.dat")


def strip(order, across, along, direction):
    """A cantilever of triangles, 1000 × 100 × 10, with 1 kN at its end. Node 100 i + j + 1 is i along, j across."""
    rows, columns = range(order * along + 1), range(order * across + 1)
    nodes = [f"{100 * i + j + 1}, {1000 * i / rows[-1]}, {100 * j / columns[-1]}" for i in rows for j in columns]
    shapes = [(0, 100, 101), (0, 101, 1)] if order == 1 else [(0, 200, 202, 100, 201, 101), (0, 202, 2, 101, 102, 1)]
    cells = [[100 * i + j + 1 + k for k in own] for i in rows[:-1:order] for j in columns[:-1:order] for own in shapes]
    elements = [", ".join(map(str, [number, *cell])) for number, cell in enumerate(cells, 1)]
    held = [f"{j + 1}, 1, 6" for j in columns]
    loads = [f"{100 * rows[-1] + j + 1}, {direction}, {1000 / len(columns)}" for j in columns]
    head = ["*Node", *nodes, f"*Element, type=S{3 * order}, elset=A", *elements, STEEL.format("") + "*Boundary"]
    return "\n".join([*head, *held, "*Step\n*Static\n*Cload", *loads, "*End Step"]), str(100 * rows[-1] + 1)


@pytest.mark.parametrize(("order", "across", "along"), [(2, 1, 10), (2, 1, 4), (2, 3, 30), (1, 4, 10)])
def test_triangles_that_bend_in_their_plane_tell_how_much_is_lost(solve, order, across, along):
    text, tip = strip(order, across, along, 2)
    with collecting_warnings() as said:
        moved = solve(text)[tip][1, 0]
    timoshenko = 1000 * 1000**3 / (3 * 2e5 * 10 * 100**3 / 12) + 1000 * 1000 / (2e5 / 2.6 * 5 / 6 * 1000)
    assert int(re.search(r"roughly (\d+)%", said[0])[1]) / 100 == approx(1 - moved / timoshenko, rel=0.15)


@pytest.mark.parametrize(("direction", "expected"), [(1, 0.005), (3, 200)])
def test_triangles_that_are_pulled_or_bent_as_a_plate_are_right(solve, direction, expected):
    text, tip = strip(2, 1, 10, direction)
    assert solve(text)[tip][direction - 1, 0] == approx(expected, rel=0.03)
