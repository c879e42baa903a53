"""A crack in plating of any shape, with all that a deck puts on it, against beam theory and the handbooks."""

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

from fe_pipeline.errors import AnalysisWarning, InputError, collecting_warnings
from fe_pipeline.failure import reference_stress
from fe_pipeline.geometry.crack_series import EdgeCracks, ThroughCracks
from fe_pipeline.geometry.hull import Hull
from fe_pipeline.geometry.location import Location
from fe_pipeline.geometry.profiles import Profile
from fe_pipeline.inputs.decks import DeckHull
from fe_pipeline.materials import Material
from fe_pipeline.sif.numeric import Site, solve_crack
from fe_pipeline.submodel.crack_line import stress_on_line
from fe_pipeline.submodel.hull_model import solve_hull
from fe_pipeline.submodel.options import MeshOptions
from tests.submodel.shell_decks import Deck, mean_k, swept

STEEL = Material(youngs_modulus=206000)
ACROSS = {"direction": (0, 1, 0)}


def stress_per_moment(strips, height):
    """Beam theory, from rows of (area, lowest z, highest z)."""
    area, low, high = np.array(strips, float).T
    axis = area @ (low + high) / 2 / area.sum()
    return (height - axis) / (area @ (((low + high) / 2 - axis) ** 2 + (high - low) ** 2 / 12))


def girder(deck, sheer=0.0, rods=0.0, offset=0.0):
    """16 m by 4 m by 2 m, of 14 mm plating. The deck rises by `sheer` along x, and has a rod on each line of nodes."""
    across, up, stations = np.linspace(-2000, 2000, 9), np.linspace(0, 2000, 5), np.linspace(0, 16000, 33)
    rows = [[(y, z) for y in across] for z in (2000, 0)] + [[(y, z) for z in up] for y in (-2000, 2000)]
    top, *others = grids = [swept(row, stations) for row in rows]
    for grid in grids:
        grid[..., 2] *= 1 + sheer * (grid[..., 0] - 8250) / 2000
    deck.shells(top, 14, offset)
    for grid in others:
        deck.shells(grid, 14)
    for row in top.swapaxes(0, 1)[1:-1] if rods else ():
        deck.rods(row, rods)
    strips = [(56000, 0, 0), (56000, 0, 2000), (56000, 2000 + offset, 2000 + offset), (7 * rods, 2000, 2000)]
    return stress_per_moment(strips, 2000 + offset)


def in_girder(hull, length, **options):
    options, location = MeshOptions(**options), Location(name="deck", position=(8250, 240, 2000))
    model = hull.round([location.position], length, options)
    site = Site.of(model.structure, location, ThroughCracks(lengths=[length]), length)
    return model.solve(STEEL, [site.placed], options), site, options


def test_sheer_rods_and_offset_shells_give_beam_theory(tmp_path):
    stress = girder(deck := Deck(), sheer=0.002, rods=2500, offset=7)
    solution = solve_crack(*in_girder(DeckHull(deck=deck.write(tmp_path)), 100))
    assert solution.stress[0] == approx(stress, rel=0.01)
    assert mean_k(solution) == approx(stress * np.sqrt(np.pi * 50), rel=0.015)


def test_the_estimate_covers_what_a_submodel_of_one_cell_loses(tmp_path):
    stress = girder(deck := Deck())
    with collecting_warnings():
        solution = solve_crack(*in_girder(DeckHull(deck=deck.write(tmp_path)), 150, submodel_size=500))
    gap = abs(mean_k(solution) / (stress * np.sqrt(np.pi * 75)) - 1).max()
    assert 0.01 < gap < solution.error < 4 * gap
    assert solution.error_parts[0].argmax() == 1


def test_a_cut_that_crosses_a_corner_of_the_girder_yields_no_more_than_its_plating(tmp_path):
    girder(deck := Deck())
    options, location = MeshOptions(), Location(name="deck", position=(8000, 1250, 2000))
    model = DeckHull(deck=deck.write(tmp_path)).round([location.position], 100, options)
    site = Site.of(model.structure, location, ThroughCracks(lengths=[100], direction=(1, 1, 0)), 100)
    solution = solve_crack(model.solve(STEEL, [site.placed], options), site, options)
    for front in solution.fronts:
        assert front.three_points("interaction_integral")[1, 0, -1] == approx(np.sqrt(np.pi * 50), rel=0.005)


def test_a_key_gives_the_decks_axes(tmp_path):
    stress = girder(deck := Deck(turn=[[0, -1, 0], [0, 0, 1], [-1, 0, 0]]))
    parent, site, _ = in_girder(DeckHull(deck=deck.write(tmp_path), axes={"forward": "-z", "up": "y"}), 100)
    assert stress_on_line(parent, site.placed, np.array([0.0, 50]))[0, 0, 0, 0] == approx(stress, rel=0.01)


def test_a_load_along_an_edge_leaves_the_refined_patch_in_even_stress(tmp_path):
    deck, grid = Deck(), swept([(y, 0) for y in (-900, -500, -300, 200, 900)], np.linspace(0, 2000, 5))
    deck.shells(grid, 10)
    deck.hold(grid[0], "1345")
    deck.hold(grid[0, 0], "2")
    deck.pull(grid[-1], (1000, 0, 0))
    parent, site, _ = deck.laid(tmp_path, (1000, 0, 0), ThroughCracks(lengths=[50], direction=(0.5, 1, 0)))
    assert stress_on_line(parent, site.placed, np.array([0.0, 25]))[0, 0, :, 0] == approx([80, 20, -40], rel=1e-3)


TEE = Profile(profile="tee", height=250, thickness=10, flange_width=90, flange_thickness=14)


def pressed_longitudinal(section):
    """A tee on its strip of plating, clamped at both ends of 4 m, under 0.1 MPa."""
    deck, grid = Deck(), swept([(y, 0) for y in np.linspace(-200, 200, 5)], np.linspace(0, 4000, 21))
    deck.press(deck.shells(grid, 16), 0.1)
    deck.cards.append(section)
    deck.beams(grid[:, 2], 900, np.array([0, 0, 8 + TEE.section().centroid[1]]))
    deck.hold(grid[[0, -1]])
    return deck


def test_a_decks_pressure_bends_the_longitudinal_in_its_submodel(tmp_path):
    constants = "PBEAM,900,1,3620.,2.382e7,8.70e5,0.,1.6e5"
    arguments = tmp_path, (2000, 0, 200), EdgeCracks(lengths=[60], direction=(0, 0, -1))
    parent, site, _ = pressed_longitudinal(constants).laid(*arguments)
    with pytest.warns(AnalysisWarning, match="its profile is guessed: .*tee"):
        stress_on_line(parent, site.placed, np.array([30.0, 60]))
    parent, site, _ = pressed_longitudinal(constants).laid(*arguments, {parent.structure.stiffeners[0].guessed: TEE})
    assert {each.profile for each in parent.structure.stiffeners} == {TEE}
    expected = 40 * 4000**2 / 24 * stress_per_moment([(6400, -8, 8), (2360, 8, 244), (1260, 244, 258)], 258 - 30)
    assert stress_on_line(parent, site.placed, np.array([30.0, 60]))[0, 0, 0, 0] == approx(expected, rel=0.03)


def knuckled(deck):
    """A cantilever of offset plating with a knuckle of 50°, in tension and under pressure."""
    section = [(y, 0) for y in np.linspace(-600, 0, 5)] + [(0.643 * s, 0.766 * s) for s in np.linspace(150, 600, 4)]
    grid = swept(section, np.linspace(0, 2400, 17))
    deck.press(deck.shells(grid, 12, 3), 0.002)
    deck.hold(grid[0])
    deck.pull(grid[-1], (600, 0, 0))
    return deck


def test_turning_mirroring_and_moving_a_model_leaves_k_alone(tmp_path):
    mirror = Rotation.from_rotvec([0.7, -1.9, 0.4]).as_matrix() @ np.diag([1, -1, 1])
    cracks, found = ThroughCracks(lengths=[90], direction=(0.4, 1, 0)), []
    for deck in (Deck(), Deck(mirror, (51234, -8765, 4321))):
        with collecting_warnings():
            found.append(np.sort(mean_k(knuckled(deck).crack(tmp_path, (1230, -20, 0), cracks))))
    assert found[1] == approx(found[0], rel=0.005)


def test_a_faceted_pipe_bulges_as_folias_found(tmp_path):
    """An axial crack, whose K the curvature raises by √(1 + 1.61 a² / R t)."""
    angles = np.linspace(0, 2 * np.pi, 97)
    deck, grid = Deck(), swept(1000 * np.column_stack([np.sin(angles), np.cos(angles)]), np.linspace(0, 3000, 41))
    deck.press(deck.shells(grid, 10), 1.0)
    deck.hold(grid[0, :-1])
    position = (grid[20, 0] + grid[20, 1]) / 2 * [1, 0.5, 1]
    with collecting_warnings():
        solution = deck.crack(tmp_path, position, ThroughCracks(lengths=[110], direction=(1, 0, 0)))
    assert mean_k(solution) == approx(np.sqrt(1 + 1.61 * 55**2 / 1e4) * 100 * np.sqrt(np.pi * 55), rel=0.03)
    assert solution.reference_stress == approx(np.sqrt(1 + 1.61 * 55**2 / 1e4) * 100 / (1 - 110 / 3000), rel=0.01)


def test_a_crack_round_a_pipe_may_span_more_than_one_sheet(tmp_path):
    """Tada's factor for a circumferential crack is 0.9 + 0.25 a / √(R t), good to about 5 %."""
    angles = np.linspace(0, 2 * np.pi, 65)
    deck, grid = Deck(), swept(500 * np.column_stack([np.sin(angles), np.cos(angles)]), np.linspace(0, 2000, 21))
    deck.shells(grid, 10)
    deck.hold(grid[0, :-1])
    deck.pull(grid[-1], (1000, 0, 0))
    with collecting_warnings():
        solution = deck.crack(tmp_path, grid[10, 0], ThroughCracks(lengths=[150], **ACROSS))
    assert mean_k(solution) == approx((0.9 + 0.25 * 75 / 5000**0.5) * 100 * np.sqrt(np.pi * 75), rel=0.05)


def pulled_plate(deck, cells):
    """2 m square and 8 mm thick, under 100 MPa."""
    grid = swept([(y, 0) for y in np.linspace(-1000, 1000, cells + 1)], np.linspace(0, 2000, cells + 1))
    shells = deck.shells(grid, 8)
    deck.hold(grid[0], "1345")
    deck.hold(grid[0, 0], "2")
    deck.pull(grid[-1], (800, 0, 0))
    return grid, shells


def test_pressure_that_is_lumped_at_the_nodes_acts_as_pressure(tmp_path):
    grid, _ = pulled_plate(lumped := Deck(), 10)
    for row, width in zip(grid, [100, *[200] * 9, 100], strict=True):
        lumped.pull(row, (0, 0, 1e-4 * width))
    pressed = Deck()
    pressed.press(pulled_plate(pressed, 10)[1], 1e-4)
    for deck in (lumped, pressed):
        parent, site, _ = deck.laid(tmp_path, (1000, 0, 0), ThroughCracks(lengths=[60], **ACROSS))
        membrane, bending = stress_on_line(parent, site.placed, np.array([0.0, 30]))[0, :, 0, 0]
        assert (membrane, abs(bending)) == approx((100, 6 * 1e-4 * 1000**2 / 2 / 8**2), rel=0.05)


def test_the_estimate_covers_a_cut_that_a_point_load_holds_back_and_names_it(tmp_path):
    pulled_plate(deck := Deck(), 20)
    deck.cards.append(f"FORCE,1,{deck.node((1000, 0, 0))},,0.001,1.,0.,0.")
    with pytest.warns(AnalysisWarning, match=r"stops short of a point load .*at node \d+"):
        solution = deck.crack(tmp_path, (1000, -145, 0), ThroughCracks(lengths=[200], **ACROSS))
    gap = abs(mean_k(solution) / (1.014 * 100 * np.sqrt(np.pi * 100)) - 1).max()  # Isida's factor for a square plate.
    assert gap < solution.error < 8 * gap


def test_a_web_is_joined_along_plating_that_has_twice_its_nodes(tmp_path):
    deck, grid = Deck(), swept([(y, 0) for y in np.linspace(-400, 400, 9)], np.linspace(0, 1600, 17))
    grid[1::2, :, 2] += 0.3
    deck.shells(grid, 10)
    deck.shells(web := swept([(0, 0), (0, 100), (0, 200)], np.linspace(0, 1600, 9)), 10)
    deck.hold([*grid[0], *web[0]])
    for row in (grid[-1], web[-1]):
        deck.pull(row, (1000, 0, 0))
    with collecting_warnings():
        solution = deck.crack(tmp_path, (900, 35, 0), ThroughCracks(lengths=[30], **ACROSS))
    assert mean_k(solution) == approx(100 * np.sqrt(np.pi * 15), rel=0.04)


def test_a_crack_is_in_the_named_one_of_two_sheets_that_lie_on_each_other(tmp_path):
    deck, cracks = Deck(), ThroughCracks(lengths=[50], **ACROSS)
    for height, thickness in ((0, 4), (1e-4, 8)):
        deck.shells(grid := swept([(y, height) for y in (-400, 0, 400)], (0, 500, 1000)), thickness)
        deck.hold(grid[0])
        deck.pull(grid[-1], (100, 0, 0))
    for thickness in (4, 8):
        site = deck.laid(tmp_path, (480, 30, 0), cracks, member=f"{thickness} mm plating")[1]
        assert site.placed.thickness == thickness
    with pytest.raises(InputError, match="name one as `member`"):
        deck.laid(tmp_path, (480, 30, 0), cracks)


def test_an_edge_crack_starts_on_the_edge_of_curved_plating(tmp_path):
    angles = np.linspace(0, 0.5, 11)
    deck, grid = Deck(), swept(400 * np.column_stack([np.sin(angles), np.cos(angles)]), (0, 200, 400))
    deck.shells(grid, 4)
    deck.hold(grid[0])
    deck.pull(grid[-1], (100, 0, 0))
    cracks = EdgeCracks(lengths=[20], direction=(grid[1, 3] - grid[1, 2]).tolist())
    assert deck.laid(tmp_path, grid[1, 2:4].mean(axis=0), cracks)[1].placed.frame.origin == approx(grid[1, 0], abs=1e-3)


def on_ligament(parent, site):
    positions = site.section.positions
    line = np.linspace(positions.min(), positions.max(), len(positions))
    return site.section.stress(stress_on_line(parent, site.placed, line)[positions.argsort().argsort()])[0]


def test_a_web_that_is_cracked_on_its_neutral_axis_collapses_at_its_plastic_moment(tmp_path):
    deck, grid = Deck(), swept([(y, 0) for y in np.linspace(-500, 500, 21)], np.linspace(0, 4000, 81))
    deck.shells(grid, 10)
    deck.hold(grid[0])
    deck.pull(grid[-1, :2], (1000, 0, 0))
    deck.pull(grid[-1, -2:], (-1000, 0, 0))
    parent, site, _ = deck.laid(tmp_path, (2000, 0, 0), ThroughCracks(lengths=[400], **ACROSS))
    assert reference_stress(on_ligament(parent, site)) == approx(5e4 * 950 / (10 * (1000**2 - 400**2) / 4), rel=0.02)


@pytest.mark.parametrize(
    ("cracks", "y", "severed"),
    [
        (ThroughCracks(lengths=[200], **ACROSS), 30, 0),
        (ThroughCracks(lengths=[200], stiffener="broken", **ACROSS), 30, 600),
        (EdgeCracks(lengths=[60], **ACROSS), 1000, 900),
    ],
)
def test_a_rod_that_is_cut_sheds_its_load_on_the_ligament(tmp_path, cracks, y, severed):
    grid, _ = pulled_plate(deck := Deck(), 4)
    deck.rods(grid[:, 2], 600)
    deck.rods(grid[:, 4], 900)
    site = deck.laid(tmp_path, (1000, y, 0), cracks.replace(panel_width=500))[1]
    assert site.section.factors[0, 0] == approx((500 * 8 + severed) / (500 - site.length) / 8)


def test_a_location_may_lie_on_an_offset_plates_own_mid_surface(tmp_path):
    deck, grid = Deck(), swept([(y, 0) for y in (-400, 0, 400)], (0, 500, 1000))
    deck.shells(grid, 10, 25)
    deck.hold(grid[0])
    deck.pull(grid[-1], (100, 0, 0))
    site = deck.laid(tmp_path, (480, 30, 25), ThroughCracks(lengths=[50], **ACROSS))[1]
    assert site.placed.frame.origin == approx([480, 30, 0])


def box(*more):
    plates = [((0, 0), (3000, 0)), ((3000, 0), (3000, 4000)), ((3000, 4000), (0, 4000)), *more]
    return Hull(
        length=12000,
        plates=[{"name": f"plate {n}", "from": a, "to": b, "thickness": 16} for n, (a, b) in enumerate(plates)],
    )


def test_a_crack_beside_a_steep_hopper_solves():
    hull = box(((0, 1000), (1800, 1000)), ((1800, 1000), (3000, 2500)), ((1800, 0), (1800, 1000)))
    site = Site.of(hull.structure(), Location(name="a", position=(6000, 1730, 1000)), ThroughCracks(lengths=[70]), 70)
    solution = solve_crack(solve_hull(hull, STEEL, [site.placed], MeshOptions(size=800)), site)
    strips = [
        (3000, 0, 0),
        (4000, 0, 4000),
        (3000, 4000, 4000),
        (1800, 1000, 1000),
        (1921, 1000, 2500),
        (1000, 0, 1000),
    ]
    expected = stress_per_moment(np.multiply(strips, [32, 1, 1]), 1000) * np.sqrt(np.pi * 35)
    assert mean_k(solution) == approx(expected, rel=0.025)
    assert solution.error < 0.03


def test_a_turned_submodel_stops_short_of_the_loaded_end():
    hull, cracks, options = box(), ThroughCracks(lengths=[50], direction=(1, 3, 0)), MeshOptions(size=800)
    sites = [Site.of(hull.structure(), Location(name="a", position=(x, 900, 4000)), cracks, 50) for x in (400, 40)]
    parent = solve_hull(hull, STEEL, [sites[0].placed], options)
    expected = 0.9 * stress_per_moment([(96000, 0, 0), (128000, 0, 4000), (96000, 4000, 4000)], 4000)
    assert stress_on_line(parent, sites[0].placed, np.array([0.0, 25]))[0, 0, 0, 0] == approx(expected, rel=0.01)
    with pytest.raises(InputError, match=r"mm from .*end.*move it away"):
        options.check_room(hull.structure(), sites[1].placed)
