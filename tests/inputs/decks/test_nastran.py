"""Expected values are those of beam theory and statics, for E = 200 000 and G = 80 000."""

import random

import numpy as np
import pytest
from pytest import approx

from fe_pipeline.errors import AnalysisError, AnalysisWarning, InputError
from fe_pipeline.fem.imported import solve_model
from fe_pipeline.fem.imported.model import resultant
from fe_pipeline.inputs.decks import read_deck, read_displacements, source

E, G, L = 2e5, 8e4, 1000.0
ENDS = "GRID,1,,0.,0.,0.\nGRID,2,,1000.,0.,0.\nSPC1,1,123456,1\n"
BAR = ENDS + "CBAR,1,1,1,2,0.,1.,0.\nPBAR,1,1,100.,2000.,500.,300.\n"
PULL = "FORCE,1,2,,1.,1.\n"
BENT = L**3 / 3 / E


def deck(bulk, control="SPC=1\nLOAD=1"):
    return f"SOL 101\nCEND\n{control}\nBEGIN BULK\nMAT1,1,2.+5,,.25,1.-3\n{bulk}\nENDDATA\n"


def strip(kind="CQUAD4", shell="PSHELL,1,1,10.,1", offset=""):
    """1000 × 20, clamped at x = 0. Node 10 i + j + 1 is at (50 i, 10 j)."""
    cells = {
        "CQUAD4": [(0, 20, 22, 2)],
        "CQUAD8": [(0, 20, 22, 2, 10, 21, 12, 1)],
        "CTRIA6": [(0, 20, 22, 10, 21, 11), (0, 22, 2, 11, 12, 1)],
    }[kind]
    lines = [f"GRID,{10 * i + j + 1},,{50.0 * i},{10.0 * j},0." for i in range(21) for j in range(3)]
    nodes = [",".join(str(20 * i + 1 + step) for step in cell) for i in range(10) for cell in cells]
    lines += [f"{kind},{number},1,{own}{offset}" for number, own in enumerate(nodes, 1)]
    return "\n".join([*lines, shell, "SPC1,1,123456,1,2,3\n"])


def test_a_bar_bends_about_both_axes_stretches_and_twists(solve):
    tip = solve(deck(BAR + "FORCE,1,2,,1.,1.,1.,1.\nMOMENT,1,2,,1.,1."))["2"][:, 0]
    assert tip[:4] == approx([L / E / 100, BENT / 2000, BENT / 500, L / G / 300])


def test_every_field_format_and_order_gives_the_same_model(solve, tmp_path):
    (tmp_path / "Parts").mkdir()
    (tmp_path / "Parts" / "Ends.bdf").write_text(
        "GRID\t1\t\t0.\t0.\t0.\n"
        f"GRID*   {2:>16}{'':16}{'1.0D+03':>16}{'0.':>16}*G2\n*G2     {'0.':>16}\n"
        "spc1    1       123456  1 $ the root\n"
    )
    cards = [
        "INCLUDE 'parts\\\n  ends.bdf'",
        "CBAR           1       1       1       2      0.1.000000      0.",
        f"{'PBAR    1       1       1.+2    2.E3    500.    300.':72}+P1",
        f"{'+P1':72}+P2",
        "+P2     .5      .5",
        "FORCE*,1,2,,1.\n*,0.,1.",
    ]
    for seed in range(8):
        random.Random(seed).shuffle(cards)
        assert solve(deck("\n".join(cards)))["2"][1, 0] == approx(BENT / 2000 + L / (0.5 * G * 100))


def test_coordinate_systems_place_nodes_and_turn_loads_and_supports(read):
    systems = "CORD2R,5,,10.,0.,0.,10.,0.,1.\n,10.,1.,0.\nCORD2C,6,5,0.,0.,0.,0.,0.,1.\n,1.\nCORD1S,7,1,4,2\n"
    nodes = "GRID,3,6,2.,90.,3.,6\nGRID,4,,0.,0.,1.\nGRID,5,7,2.,90.,90.\n"
    found = read(deck(BAR + systems + nodes + "FORCE,1,3,6,7.,1.\nFORCE,1,5,7,1.,0.,1."))
    assert found.model.points[[2, 4]] == approx(np.array([[8, 0, 3], [0, 2, 0]]), abs=1e-12)
    assert found.load_cases[0].forces[[2, 4], :3] == approx(np.array([[-7, 0, 0], [0, 0, -1]]), abs=1e-12)
    assert found.model.axes[2] == approx(np.diag([-1, -1, 1]), abs=1e-12)


def test_a_support_acts_in_the_nodes_own_axes(solve):
    turned = BAR.replace("1000.,0.,0.", "1000.,0.,0.,5") + "CORD2R,5,,0.,0.,0.,0.,0.,1.\n,1.,1.\nSPC,1,2,2,0.\n"
    tip = solve(deck(turned + PULL))["2"][:2, 0]
    assert tip == approx([1 / (E * 100 / L + 2000 / BENT)] * 2)


def test_offsets_pins_and_the_product_of_inertia(solve):
    offset = BAR.replace("0.,1.,0.\n", "0.,1.,0.\n,,,0.,5.,0.,0.,5.,0.\n")
    assert solve(deck(offset + PULL))["2"][0, 0] == approx(L / E * (1 / 100 + 25 / 2000))
    pinned = BAR.replace("0.,1.,0.\n", "0.,1.,0.\n,,6\n") + "SPC1,1,6,2\nFORCE,1,2,,1.,0.,1."
    assert solve(deck(pinned))["2"][1, 0] == approx(BENT / 2000)
    skew = solve(deck(BAR + ",\n,,,400.\nFORCE,1,2,,1.,0.,1."))["2"][1:3, 0]
    assert skew == approx(BENT * np.linalg.inv([[2000, 400], [400, 500]])[0])


def test_a_beams_axis_is_its_shear_centre(solve):
    beam = ENDS + "CBEAM,1,1,1,2,0.,1.,0.\nPBEAM,1,1,100.,2000.,500.,,300.\n,\n,0.,0.\n,,,,,5.,0.,5.,0.\n"
    tip = solve(deck(beam + PULL + "FORCE,1,2,,1.,0.,0.,1."))["2"][:, 0]
    assert (tip[0], tip[3]) == approx((L / E * (1 / 100 + 25 / 2000), 0))


@pytest.mark.parametrize(
    ("kind", "sizes", "area", "upright", "sideways"),
    [
        ("BAR", "10.,30.", 300, 22500, 2500),
        ("TUBE", "10.,8.", 113.097, 4636.99, 4636.99),
        ("T", "60.,100.,10.,5.", 1050, 951607.1, 180937.5),
        ("I", "100.,60.,60.,5.,10.,10.", 1600, 2653333, 360833.3),
        ("BOX", "60.,100.,10.,5.", 2000, 2866667, 966666.7),
        ("CHAN", "60.,100.,5.,10.", 1600, 2653333, 587708.3),
        ("L", "60.,100.,10.,5.", 1050, 951607.1, 375401.8),
    ],
)
def test_library_sections(read, kind, sizes, area, upright, sideways):
    bulk = f"{ENDS}CBAR,1,1,1,2,0.,1.,0.\nPBARL,1,1,,{kind}\n,{sizes}\n{PULL}"
    shape = read(deck(bulk)).model.bar_sections[0].shape
    assert (shape.area, *shape.inertia[:2]) == approx((area, sideways, upright), rel=1e-5)


def test_rods_and_springs_in_series(solve):
    bulk = ENDS + "GRID,3,,1000.,0.,0.\nGRID,4,,1000.,0.,0.\nCROD,1,1,1,2\nPROD,1,1,10.\nCELAS2,2,50.,2,1,3,1\n"
    bulk += "CBUSH,3,3,3,4,,,,0\nPBUSH,3,K,20.\nCELAS1,4,4,4,1\nPELAS,9,1.,,,4,5.\nFORCE,1,4,,1.,1."
    assert solve(deck(bulk))["4"][0, 0] == approx(1 / (5 + 1 / (L / E / 10 + 1 / 50 + 1 / 20)))


def test_chained_rigid_elements_carry_a_load_on_an_arm(solve):
    arm = "GRID,3,,1000.,0.,40.\nGRID,4,,1000.,0.,100.\nRBE2,7,3,123456,4\nRBAR,8,2,3,123456\nFORCE,1,4,,1.,0.,1."
    assert solve(deck(BAR + arm))["4"][1, 0] == approx(BENT / 2000 + 100**2 * L / G / 300)


def test_an_rbe3_spreads_load_by_its_weights_and_may_be_supported(read):
    corners = "".join(f"GRID,{i},,{x},{y},0.\n" for i, (x, y) in enumerate([(1, 1), (-1, 1), (-1, -1), (1, -1)], 1))
    springs = "".join(f"CELAS2,{10 * i + j},1.,{i},{j}\n" for i in range(1, 5) for j in (1, 2, 3))
    model = corners + springs + "GRID,5,,0.,0.,0.\nRBE3,9,,5,123456,1.,123,1,3\n,3.,123,2,4\n"
    loaded = read(deck(model + "FORCE,1,5,,8.,0.,0.,1.", "LOAD=1"))
    assert solve_model(loaded.model, loaded.load_cases).reactions[:4, 2, 0] == approx([-1, -3, -1, -3])
    moved = read(deck(model + "SPC,1,5,3,2.5", "SPC=1"))
    assert solve_model(moved.model, moved.load_cases).reactions[:, 2, 0] == approx([-1, -3, -1, -3, 8])


def test_subcases_combinations_equations_and_enforced_motion(solve):
    control = "SPC=1\nSUBCASE 1\nLOAD=3\nSUBCASE 2\nLOAD=1\nSUBCOM 3\nSUBSEQ=1.,-2.\nSUBCASE 4\nSPC=5\nLOAD=6\nMPC=8"
    sets = "LOAD,3,2.,3.,1,.5,1\nSPCADD,5,1,4\nSPC1,4,1,2\nSPCD,6,2,1,.25\nMPC,8,2,3,1.,2,1,-4."
    tip = solve(deck(BAR + PULL + sets, control))["2"]
    assert tip[0] == approx([7 * L / E / 100, L / E / 100, 5 * L / E / 100, 0.25])
    assert tip[2, 3] == approx(1.0)


def test_line_loads_and_weight(solve, read):
    assert solve(deck(BAR + "PLOAD1,1,1,FY,FR,0.,2.,1.,2."))["2"][1, 0] == approx(2 * L**4 / 8 / E / 2000)
    assert solve(deck(BAR + "PLOAD1,1,1,FYE,LE,500.,3."))["2"][1, 0] == approx(3 * 5 * L**3 / 48 / E / 2000)
    heavy = read(deck(BAR + "CONM2,5,2,,20.,50.\nPARAM,WTMASS,.5\nGRAV,1,,10.,0.,0.,-1."))
    total = resultant(heavy.model.points, heavy.load_cases[0].forces)
    assert total == approx([0, 0, -600, 0, 500 * 500 + 100 * 1050, 0])


@pytest.mark.parametrize("kind", ["CQUAD4", "CQUAD8", "CTRIA6"])
def test_a_shell_strip_under_pressure(solve, kind):
    last = 20 if kind == "CTRIA6" else 10
    tip = solve(deck(strip(kind) + f"PLOAD4,1,1,1.-3,,,,THRU,{last}"))["201"]
    assert tip[2, 0] == approx(1e-3 * L**4 / 8 / E / (1000 / 12), rel=0.015)


def test_shell_offsets_and_bending_ratio(solve):
    pull = "FORCE,1,201,,.5,1.\nFORCE,1,203,,.5,1."
    tip = solve(deck(strip(shell="PSHELL,1,1,10.,1,2.", offset=",,5.") + pull))["201"]
    assert tip[2, 0] == approx(5 * L**2 / 2 / E / (2 * 20 * 1000 / 12), rel=0.015)


def test_a_combination_of_subcases_combines_their_pressures_as_they_act(read):
    control = "SPC=1\nSUBCASE 1\nLOAD=1\nSUBCASE 2\nLOAD=2\nSUBCOM 3\nSUBSEQ=2.,-1."
    cases = read(deck(strip() + "PLOAD2,1,3.,1,THRU,10\nPLOAD2,2,1.,1,THRU,10", control)).load_cases
    assert cases[2].distribution.tractions[..., 2] == approx(5)


@pytest.mark.parametrize("kind", ["CQUAD8", "CTRIA6"])
def test_a_quadratic_edges_own_shares_of_a_line_load_give_an_even_stress(solve, kind):
    def tip(shares):
        loads = "".join(f"FORCE,1,{201 + j},,{1200 * share / sum(shares)},1.\n" for j, share in enumerate(shares))
        moved = solve(deck(strip(kind) + loads).replace(",.25,", ",0.,"))
        return [moved[str(201 + j)][0, 0] for j in range(3)]

    assert tip([1, 4, 1]) == approx([6 * L / E] * 3, rel=1e-3)
    assert tip([1, 2, 1]) == approx(tip([1, 4, 1]))


def test_other_loads_on_mid_side_nodes_stay_as_they_are_given(read):
    for nodes in ([202], [201, 202, 203]):
        (case,) = read(deck(strip("CQUAD8") + "".join(f"FORCE,1,{n},,1.,1.\n" for n in nodes))).load_cases
        assert case.forces[case.forces != 0].tolist() == [1] * len(nodes)
    with pytest.warns(AnalysisWarning, match="mid-side nodes of quadratic shells"):
        read(deck(strip("CTRIA6") + "".join(f"FORCE,1,{n},,1.,0.,0.,1.\n" for n in (191, 192, 202))))


def test_a_rounded_shear_modulus_is_told_and_a_far_one_refused(read):
    text = deck(strip()).replace("2.+5,,.25", "2.06+5,{},.3")
    with pytest.warns(AnalysisWarning, match="G is 2.2% from"):
        assert (
            read(text.format("8.1+4").replace("LOAD=1", "")).model.shell_sections[0].membrane.youngs_modulus == 206000
        )
    with pytest.raises(InputError, match="a G over 10 %"):
        read(text.format("6.+4"))


@pytest.mark.parametrize(("end", "start"), [(",+C1,", "+C1"), (",+,,", "+"), (",,", ""), (",", "")])
def test_commas_that_end_a_line_move_no_field(read, end, start):
    text = deck(f"{BAR}CORD2R,5,,0.,0.,0.,0.,0.,1.{end}\n{start},0.,1.,0.\nFORCE,1,2,5,1.,1.")
    assert read(text).load_cases[0].forces[1, :3] == approx([0, 1, 0])


def test_a_station_without_its_word_is_still_a_station(solve):
    text = deck(f"{ENDS}CBEAM,1,1,1,2,0.,1.,0.\nPBEAM,1,1,100.,2000.,500.,,300.\n,0.\n,,1.,{{}},2000.\n{PULL}")
    assert solve(text.format("100."))["2"][0, 0] == approx(L / E / 100)
    with pytest.raises(InputError, match="a tapered beam"):
        solve(text.format("50."))


@pytest.mark.parametrize(("name", "area"), [("props/rod.bdf", 100), ("rod.bdf", 400)])
def test_an_include_that_fits_two_files_is_nastrans_choice_and_both_are_named(solve, tmp_path, name, area):
    for folder, own in ((tmp_path, 100), (tmp_path / "aft", 400)):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(f"PROD,1,1,{own}.")
    (tmp_path / "aft" / "bars.bdf").write_text(f"CROD,1,1,1,2\nINCLUDE '{name}'")
    with pytest.warns(AnalysisWarning, match="fits two files.*rod.bdf is read, and .*rod.bdf is not"):
        assert solve(deck(f"{ENDS}{PULL}INCLUDE 'aft/bars.bdf'"))["2"][0, 0] == approx(L / E / area)


def test_a_dialect_is_not_for_nastran(read):
    with pytest.raises(InputError, match="dialect: is for Abaqus and CalculiX"):
        read(deck(BAR), dialect="abaqus")


def test_harmless_cards_are_counted(read):
    extras = "PARAM,POST,-1\nEIGRL,3\nEIGRL,4\nPCOMP,9\nRFORCE,2\n"
    skipped = {"EIGRL": 2, "PARAM POST": 1, "PCOMP, unused": 1, "RFORCE, in no subcase": 1}
    assert read(deck(BAR + PULL + extras)).skipped == skipped


@pytest.mark.parametrize(
    ("card", "words"),
    [
        ("CHEXA,5,1,1,2", "CHEXA: this card is not supported"),
        ("RFORCE,1,1", "RFORCE: this load would change"),
        ("PARAM,INREL,-2", "inertia relief"),
        ("PCOMP,2\nCTRIA3,2,2,1,2,2", "PCOMP: this property"),
        ("CTRIA3,2,2,1,2,1\nPSHELL,2,1,1.", "element 2 has no area"),
        ("CROD,1,2,1,2\nPROD,2,1,1.", "element 1 is also defined on line"),
        ("GRID,2,,5.", "defined twice"),
        ("GRID,3,,1..5", "'1..5' stands where a number must"),
        ("FORCE,1,9,,1.", "no node 9"),
        ("LOAD,1,1.,1.,1", "combined from itself"),
        ("CORD2R,1,1\nGRID,3,1", "by way of itself"),
        ("INCLUDE 'deck.dat'", "loop, deck.dat → deck.dat"),
        ("INCLUDE 'gone.dat'", "no file 'gone.dat'"),
    ],
)
def test_refusals_name_the_card_and_its_line(read, card, words):
    text = deck(BAR + PULL + card)
    with pytest.raises(InputError, match=words) as raised:
        read(text)
    assert text.splitlines()[raised.value.line - 1] == card.splitlines()[0]


@pytest.mark.parametrize(("old", "new"), [("SOL 101", "SOL 106"), ("LOAD=1", "TEMP(LOAD)=1"), ("LOAD=1", "LOAD=7")])
def test_control_that_cannot_be_met_is_refused(read, old, new):
    with pytest.raises(InputError, match=new[:3]):
        read(deck(BAR + PULL).replace(old, new))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "mixed"])
def test_windows_files_and_comments_in_mixed_encodings(tmp_path, encoding):
    text = ("$ côté bâbord\n" + deck(BAR + PULL)).replace("\n", "\r\n")
    (tmp_path / "a.bdf").write_bytes(b"$ \xe9\n" + text.encode() if encoding == "mixed" else text.encode(encoding))
    assert read_deck(tmp_path / "a.bdf").load_cases[0].forces[1, 0] == 1


def test_a_deck_cut_short_is_noticed(read):
    with pytest.warns(AnalysisWarning, match="ENDDATA"):
        read(deck(BAR + PULL).replace("ENDDATA", ""))


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_NODES", "MAX_ELEMENTS", "MAX_LOAD_CASES"])
def test_limits(read, monkeypatch, limit):
    monkeypatch.setattr(source, limit, 0)
    with pytest.raises(InputError, match="the limit of"):
        read(deck(BAR + PULL, "SUBCASE 1\nLOAD=1"))


def test_includes_may_not_nest_without_end(read, tmp_path):
    for depth in range(30):
        (tmp_path / f"{depth}.bdf").write_text(f"INCLUDE {depth + 1}.bdf")
    with pytest.raises(InputError, match="more than 20 deep"):
        read(deck("INCLUDE 0.bdf"))


@pytest.mark.parametrize("held", ["123", "12345", "23456"])
def test_a_mechanism_names_a_node(solve, held):
    with pytest.raises(AnalysisError, match=r"mechanism: node \d+ at"):
        solve(deck(strip().replace("123456,1,2,3", f"{held},1") + "FORCE,1,201,,1.,0.,0.,1."))


def test_a_load_across_a_rod_is_a_mechanism(solve):
    with pytest.raises(AnalysisError, match=r"node 2 .* no stiffness"):
        solve(deck(ENDS.replace("1000.,0.", "1000.,700.") + "CONROD,1,1,2,1,5.\n" + PULL))


def test_printed_displacements_are_turned_from_the_nodes_axes(read, tmp_path):
    turned = BAR.replace("1000.,0.,0.", "1000.,0.,0.,5") + "CORD2R,5,,0.,0.,0.,0.,0.,1.\n,0.,1.\n"
    found = read(deck(turned + PULL, "SUBCASE 7\nLOAD=1"))
    page = "1 PAGE 3\n0  SUBCASE {}\n      {}\n  POINT ID.  TYPE  T1\n    2  G  {}  0.0  0.0  0.0  0.0 -1.0E-03\n"
    moved, forces = "D I S P L A C E M E N T   V E C T O R", "L O A D   V E C T O R"
    (tmp_path / "a.f06").write_text(
        page.format(6, moved, 9.0) + page.format(7, moved, 2.0) + page.format(7, forces, 5.0)
    )
    values = read_displacements(tmp_path / "a.f06", found.model, found.load_cases[0])
    assert np.isnan(values[0]).all()
    assert values[1] == approx([0, 2, 0, 0, 0, -1e-3])
    (tmp_path / "a.csv").write_text("Subcase;Grid;T1 [m];T2;T3;R1;R2;R3\n6;2;9;0;0;0;0;0\n7;2;0,002;1;0;0;0;0,5\n")
    assert read_displacements(tmp_path / "a.csv", found.model, found.load_cases[0])[1] == approx([2, 1, 0, 0, 0, 0.5])
