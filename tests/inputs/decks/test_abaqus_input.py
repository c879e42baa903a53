"""Expected values are those of beam theory and statics, or CalculiX's."""

import shutil
import subprocess

import numpy as np
import pytest
from pytest import approx

from fe_pipeline import fem
from fe_pipeline.errors import AnalysisWarning, InputError
from fe_pipeline.fem.imported.model import resultant
from fe_pipeline.verification.random_decks import ALLOWED, difference_from_calculix, random_deck

E, L = 2e5, 1000.0
STEEL = "*Material, name=Steel\n*Elastic\n200000., 0.\n*Density\n1e-3\n"
STRIP = "\n".join(
    [
        "*Node, nset=All",
        *(f"{2 * i + j + 1}, {50 * i}, {40 * j}, 0" for i in range(21) for j in range(2)),
        "*Element, type=S4, elset=Plate",
        *(f"{i + 1}, {2 * i + 1}, {2 * i + 3}, {2 * i + 4}, {2 * i + 2}" for i in range(20)),
        "*Nset, nset=Root, generate\n1, 2\n*Nset, nset=Tip\n41, 42,\n",
    ]
)
SECTION = "*Shell Section, elset=Plate, material=STEEL\n10.\n"
PLATE = STRIP + STEEL + SECTION + "*Boundary\nRoot, 1, 6\n"
BEAM = "*Node\n1, 0\n2, 1000\n*Element, type=B33, elset=B\n1, 1, 2\n" + STEEL + "*Boundary\n1, encastre\n"
RIGIDITY = E * 40 * 1000 / 12


def step(body, options=""):
    return f"*Step{options}\n*Static\n{body}\n*End Step\n"


def test_instances_are_moved_and_then_turned(solve, read):
    part = f'*Part, name="A strip"\n{STRIP}{SECTION}*End Part\n'
    one = '*Instance, name=One, part="A strip"\n*End Instance\n'
    two = '*Instance, name=Two,\n part="a STRIP"\n100, 0, 0\n0, 0, 0, 0, 0, 1, 90\n*End Instance\n'
    sets = "*Nset, nset=Held, instance=One\nRoot\n*Nset, nset=Held, instance=Two\n1, 2\n"
    text = f"{part}*Assembly\n{one}{two}{sets}*End Assembly\n{STEEL}*Boundary\nheld, encastre\n"
    text += step("*Cload\nTwo.Tip, 2, 50.\nOne.41, 1, 1.\nOne.42, 1, 1.")
    model = read(text).model
    assert model.points[model.node_labels.index("TWO.42")] == approx([-40, 1100, 0])
    moved = solve(text)
    assert (moved["ONE.41"][0, 0], moved["TWO.41"][1, 0]) == approx(np.array([2, 100]) * L / E / 400)


def test_a_pull_at_the_top_surface_bends_an_offset_shell_down(solve):
    moved = solve(PLATE.replace("=STEEL", "=STEEL, offset=SPOS") + step("*Cload\nTip, 1, 500."), "abaqus")
    assert moved["41"][2, 0] == approx(-1000 * 5 * L**2 / 2 / RIGIDITY)


def test_steps_inherit_replace_and_perturb(read):
    steps = [
        step("*Cload\n41, 3, 1.\n41, 3, 2.\n42, 3, 10."),
        step("*Cload\n41, 3, 5."),
        step("*Cload\n40, 3, 100.", ", perturbation"),
        step("*Dload\nPlate, P, 0.001"),
        step("*Cload, op=NEW"),
        step(
            "*Load Case, name=a\n*Cload\n40, 3, 7.\n*End Load Case\n*Load Case, name=b\n*End Load Case",
            ", perturbation",
        ),
    ]
    cases = read(PLATE + "".join(steps)).load_cases
    assert [case.forces[:, 2].sum() for case in cases] == approx([13, 15, 100, 55, 40, 7, 0])


def test_surface_loads_and_weight(read):
    loads = [
        "*Dsload\nTop, P, 2.",
        "*Dload\n, GRAV, 10., 0, 0, -2",
        "*Dload\nPlate, HP, 6., 30., -60.",
        "*Dload\nPlate, TRVEC, 1., 0, 0, 1",
    ]
    deck = read(PLATE + "*Surface, name=Top\nPlate, SPOS\n" + "".join(step(each, ", perturbation") for each in loads))
    assert [case.forces[:, 2].sum() / 40000 for case in deck.load_cases] == approx([-2, -0.1, 2, 1])


@pytest.mark.parametrize(
    "link",
    [
        "*Coupling, ref node=99, surface=End\n*Kinematic",
        "*Coupling, ref node=99, surface=End\n*Distributing",
        "*Kinematic Coupling, ref node=99\nTip, 1, 6",
        "*Rigid Body, ref node=99, tie nset=Tip",
        "*MPC\nBEAM, Tip, 99",
    ],
)
def test_a_reference_node_carries_a_moment_in_and_may_be_driven(solve, link):
    model = f"{PLATE}*Node\n99, 1000, 20, 0\n*Surface, name=End\n20, E2\n{link}\n"
    moved = solve(model + step("*Cload\n99, 5, 1000.") + step("*Cload, op=new\n*Boundary\n99, 1, 1, 0.5"))
    assert (moved["99"][4, 0], moved["41"][0, 1]) == approx((1000 * L / RIGIDITY, 0.5))


def test_beam_sections_take_their_first_axis(solve):
    loads = step("*Cload\n2, 2, 1.\n2, 3, 1.")
    rectangle = "*Beam Section, elset=B, material=Steel, section=RECT\n10., 30.\n0, 1, 0\n"
    general = "*Beam General Section, elset=B\n300., 22500., 0., 2500., 1.\n0, 1, 0\n200000., 80000.\n"
    for section in (rectangle, general):
        assert solve(BEAM + section + loads)["2"][1:3, 0] == approx(L**3 / 3 / E / np.array([2500, 22500]))
    spread = solve(BEAM + rectangle + step("*Dload\nB, P2, 2."), "abaqus")["2"][2, 0]
    assert spread == approx(2 * L**4 / 8 / E / 22500)


def test_trusses_springs_and_masses(read, solve):
    text = BEAM.replace("B33", "T3D2") + "*Solid Section, elset=B, material=Steel\n2.\n"
    text += "*Element, type=SPRINGA, elset=S\n2, 1, 2\n*Spring, elset=S\n\n50.\n"
    text += "*Element, type=SPRING1, elset=T\n3, 2\n*Spring, elset=T\n1\n50.\n"
    text += "*Element, type=MASS, elset=M\n4, 2\n*Mass, elset=M\n4.\n" + step("*Dload\n, GRAV, 100., 1, 0, 0")
    deck = read(text)
    assert resultant(deck.model.points, deck.load_cases[0].forces)[0] == approx(600)
    assert solve(text)["2"][0, 0] == approx(500 / (400 + 50 + 50))


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")
@pytest.mark.parametrize(
    ("section", "extra", "loads"),
    [
        ("", "", "*Dload\nPlate, P, 0.001"),
        ("", "*Transform, nset=Tip\n1, 0, 1, 0, 1, 0\n", "*Cload\nTip, 1, 5."),
        ("", "*Equation\n2\n41, 3, 1., 21, 3, -2.\n", "*Boundary\n21, 3, 3, 1."),
        (
            ", nodal thickness",
            "*Nodal Thickness\n" + "".join(f"{n + 1}, {20 - n // 2 / 2}\n" for n in range(42)),
            "*Cload\nTip, 3, 5.",
        ),
    ],
    ids=["pressure", "transform", "equation", "nodal thickness"],
)
def test_calculix_reads_it_the_same_way(solve, tmp_path, section, extra, loads):
    text = PLATE.replace("=STEEL", f"=STEEL{section}") + extra + step(f"{loads}\n*Node Print, nset=All, global=yes\nU")
    (tmp_path / "job.inp").write_text(text)
    subprocess.run(["ccx", "job"], cwd=tmp_path, check=True, capture_output=True)
    assert solve(text)["41"][2, 0] == approx(fem.read_calculix_displacements(tmp_path / "job.dat")[40, 2, 0], rel=0.02)


def sideways(deck):
    return [case.forces[:, 2].sum() for case in deck.load_cases]


TOP = PLATE + "*Surface, name=Top\nPlate, SPOS\n"
PULL, PRESS, SUCK = "*Cload\nTip, 3, 1.", "*Dload\nPlate, P, 0.001", "*Dsload\nTop, P, 0.002"
ROD = BEAM + "*Beam Section, elset=B, material=Steel, section={}\n{}\n0, 1, 0\n"


@pytest.mark.parametrize(
    ("text", "abaqus", "calculix"),
    [
        (TOP + step(SUCK) + step("*Dload, op=new"), [-80, -80], [-80, 0]),
        (TOP + step(PRESS) + step("*Dsload, op=new"), [40, 40], [40, 0]),
        (PLATE + step(PULL) + step("*Cload\n21, 3, 5.\n*Cload, op=new"), [2, 5], [2, 7]),
        (PLATE + step(PRESS, ", perturbation") + step(PULL), [40, 2], [40, 42]),
        (PLATE + "".join(step(f"*Dload\nPlate, GRAV, 1., 0, 0, {z}") for z in (1, -1)), [400, -400], [400, 0]),
        (ROD.format("RECT", "20, 40") + step("*Dload\nB, P2, 0.1"), [100], [2000]),
        (ROD.format("PIPE", "20, 3") + step("*Dload\nB, P2, 0.1"), [100], [4000]),
    ],
    ids=["dload renews", "dsload renews", "a later op", "perturbation", "gravity", "rectangle", "pipe"],
)
def test_each_dialect_has_its_own_loads_and_neither_is_taken_in_silence(read, text, abaqus, calculix):
    """CalculiX's are those of ccx 2.20, and Abaqus's those of its manual."""
    assert sideways(read(text, dialect="abaqus")) == approx(abaqus)
    assert sideways(read(text, dialect="calculix")) == approx(calculix, abs=1e-9)
    with pytest.warns(AnalysisWarning, match="give dialect"):
        assert sideways(read(text)) == approx(abaqus)


def test_one_size_of_a_circle_is_a_radius_or_a_diameter(solve):
    text, of_radius = ROD.format("CIRC", "40") + step("*Cload\n2, 3, 1."), L**3 / 3 / E / (np.pi * 40**4 / 4)
    assert [solve(text, each)["2"][2, 0] for each in ("abaqus", "calculix")] == approx([of_radius, 16 * of_radius])
    with pytest.warns(AnalysisWarning, match="line 14.*radius in Abaqus and a diameter in CalculiX"):
        solve(text)


def test_calculix_keeps_what_an_eigenvalue_step_adds(read):
    text = PLATE + f"*Step\n*Frequency\n1\n*Boundary\n21, 3\n{PRESS}\n*End Step\n" + step(PULL)
    for dialect, expected in (("abaqus", (False, 2)), ("calculix", (True, 42))):
        with pytest.warns(AnalysisWarning, match="FREQUENCY"):
            deck = read(text, dialect=dialect)
        assert (deck.load_cases[0].held[20, 2], *sideways(deck)) == approx(expected)


def test_calculix_brings_inherited_supports_to_rest_in_a_frequency_step(read):
    text = PLATE + step("*Boundary\n21, 3, 3, 1.") + "*Step\n*Frequency\n1\n*Boundary\n22, 3, 3, 2.\n*End Step\n"
    with pytest.warns(AnalysisWarning, match="FREQUENCY"):
        assert read(text + step(PULL), dialect="calculix").load_cases[1].prescribed[20:22, 2].tolist() == [0, 2]


def test_calculix_loads_a_repeated_member_again_and_that_is_told(read):
    text = PLATE + "*Nset, nset=Tip\n41\n" + step(PULL)
    assert sideways(read(text, dialect="abaqus")) == [2]
    with pytest.warns(AnalysisWarning, match="repeats a member"):
        assert sideways(read(text, dialect="calculix")) == [3]


def test_calculix_pulls_and_holds_the_middle_of_an_offset_shell(solve):
    text = PLATE.replace("=STEEL", "=STEEL, offset=0.5")
    assert solve(text + step("*Cload\nTip, 1, 500."), "calculix")["41"][:3, 0] == approx([0.0125, 0, 0], abs=1e-7)
    with pytest.warns(AnalysisWarning, match="holds the middle of an offset section"):
        solve(text + step(f"*Boundary\nTip, 1, 3\n{PRESS}"), "calculix")


def test_a_rigid_body_turns_by_its_rot_node(solve):
    body = f"{PLATE}*Node\n98, 1000, 20, 0\n99, 0, 0, 0\n*Rigid Body, nset=Tip, ref node=98, rot node=99\n"
    moved = solve(body + step("*Cload\n98, 3, 1.") + step("*Cload, op=new\n*Boundary\n99, 1, 1, 0.01"))
    assert moved["41"][2, 0] == approx(L**3 / 3 / RIGIDITY, rel=1e-3)
    assert moved["42"][2, 1] - moved["41"][2, 1] == approx(0.4)
    with pytest.warns(AnalysisWarning, match="does not hold them"):
        solve(body + step(f"*Boundary\n98, 4, 6\n{PULL}"))
    with pytest.raises(InputError, match="components 1 to 3 of its ROT NODE"):
        solve(body + step("*Cload\n98, 4, 1."))


def test_a_body_force_is_per_volume_whatever_the_density(read):
    for text, volume in ((PLATE + "*Elset, elset=B\nPlate\n", 4e5), (ROD.format("RECT", "20, 40"), 8e5)):
        (case,) = read(text + step("*Dload\nB, BX, 1e-3\nB, BZ, -2e-3")).load_cases
        assert case.forces[:, :3].sum(axis=0) == approx(np.array([1e-3, 0, -2e-3]) * volume)
        own = case.distribution.tractions if volume == 4e5 else case.distribution.per_length
        assert own[..., 0] == approx(1e-3 * (10 if volume == 4e5 else 800))


def test_an_empty_line_is_a_beams_default_axis_in_abaqus_alone(solve):
    text = BEAM + "*Beam Section, elset=B, material=Steel, section=RECT\n10, 30\n\n{}\n" + step("*Cload\n2, 3, 1.")
    for line, dialect, inertia in (("5, 5", "abaqus", 2500), ("0, 1, 0", "calculix", 22500)):
        assert solve(text.format(line), dialect)["2"][2, 0] == approx(L**3 / 3 / E / inertia)
        with pytest.warns(AnalysisWarning, match="give dialect"):
            assert solve(text.format(line))["2"][2, 0] == approx(L**3 / 3 / E / inertia)


@pytest.mark.parametrize(
    ("line", "nodes"), [("21, 11, -5", [11, 16, 21]), ("21, 12, 5", [16, 21]), ("3, 5, 0", [3, 4, 5])]
)
def test_a_range_starts_at_its_first_number(read, line, nodes):
    (case,) = read(f"{PLATE}*Nset, nset=Some, generate\n{line}\n" + step("*Cload\nSome, 3, 1.")).load_cases
    assert (np.flatnonzero(case.forces[:, 2]) + 1).tolist() == nodes


@pytest.mark.parametrize(("option", "partner"), [("", 21), (", unsorted", 22)])
def test_sets_are_paired_in_the_order_of_their_numbers_unless_unsorted(read, option, partner):
    deck = read(f"{PLATE}*Nset, nset=Mid{option}\n22, 21\n*Equation\n2\nTip, 3, 1., Mid, 3, -1.\n")
    assert (deck.ties[0].node + 1, deck.ties[0].sources[0] + 1) == (41, partner)


def test_a_name_may_be_defined_again_only_in_the_same_words(read):
    assert read(PLATE + STEEL).model.shell_sections[0].membrane.youngs_modulus == E
    with pytest.raises(InputError, match="the material of this name is also defined on line"):
        read(PLATE + STEEL.replace("200000", "70000"))
    with pytest.raises(InputError, match="the surface of this name"):
        read(TOP + "*Surface, name=Top\n1, SNEG\n" + step(SUCK))
    with pytest.raises(InputError, match="another part has this name"):
        read(f"*Part, name=a\n{STRIP}*End Part\n*Part, name=A\n*End Part\n")


def test_one_pressure_on_shells_that_face_opposite_ways_is_told(read):
    text = PLATE.replace("20, 39, 41, 42, 40", "20, 40, 42, 41, 39")
    with pytest.warns(AnalysisWarning, match="element 20.*normals opposite"):
        assert sideways(read(text + step(PRESS))) == approx([36])
    assert sideways(read(text + step(f"{PRESS}\n20, P, -0.002"))) == approx([40])


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")
@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 6])  # CalculiX itself fails on 3.
def test_calculix_agrees_on_random_decks(seed):
    assert difference_from_calculix(random_deck(seed)) < ALLOWED


def test_includes_splice_data_lines(read, tmp_path):
    (tmp_path / "nodes.txt").write_text("1, 0\n2, 1000\n")
    section = "*beam section, elset=b, material=steel, section=pipe\n10, 2\n"
    for way in ("*Node\n*Include, input=nodes.txt\n", "*Node, input=NODES.TXT\n"):
        assert read(BEAM.replace("*Node\n1, 0\n2, 1000\n", way) + section).model.points[1, 0] == 1000


def test_eigenvalue_steps_are_left_out_aloud(read):
    with pytest.warns(AnalysisWarning, match="FREQUENCY"):
        deck = read(PLATE + "*Step\n*Frequency\n5\n*End Step\n" + step("*Node Print\nU"))
    assert (len(deck.load_cases), deck.skipped) == (1, {"*FREQUENCY step": 1, "*NODE PRINT": 1})


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("*Plastic\n300, 0", "*Plastic", "not supported"),
        ("*Tie, name=a", "*Tie", "not supported"),
        ("*Element, type=C3D8", "*Element", "element type C3D8"),
        ("*Element, type=S3\n50, 1, 2, 3", "50,", "has no section"),
        (step("", ", nlgeom"), "*Step", "NLGEOM"),
        (step("*Cload, amplitude=Ramp"), "*Cload", "AMPLITUDE"),
        (step("*Cload\nTop, 3, 1."), "Top", "did you mean 'TIP'"),
        (step("*Dload\nPlate, CENTRIF, 1."), "Plate", "CENTRIF"),
        ("*Expansion\n1e-5\n" + step("*Temperature\nAll, 20."), "*Temperature", "change of temperature"),
        ("*Nset, nset=Some, generate\n11, 21, -5", "11, 21, -5", "leads away from 21"),
        ("*Step\n*Static", "*Step", "no .END STEP"),
        ("*Include, input=deck.dat", "*Include", "loop"),
    ],
)
def test_refusals_name_the_keyword_and_its_line(read, text, line, words):
    with pytest.raises(InputError, match=words) as raised:
        read(PLATE + text)
    assert (PLATE + text).splitlines()[raised.value.line - 1].startswith(line)
