"""Cracks in a stiffener's flange, web and plating, as beams name them and as shells make them up."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from fe_pipeline.errors import InputError
from fe_pipeline.geometry import EdgeCracks, Location, ThroughCracks
from fe_pipeline.geometry.crack_series import WeldToeCracks
from fe_pipeline.geometry.panel import Panel
from fe_pipeline.geometry.profiles import Profile
from fe_pipeline.geometry.reaches import reaches_of
from fe_pipeline.geometry.space import GLOBAL, Frame, X, rotation
from fe_pipeline.geometry.structure import Stiffener, Structure
from fe_pipeline.sif.site import Site

TEE = Profile(profile="tee", height=400, thickness=12, flange_width=150, flange_thickness=16)
ANGLE = Profile(profile="angle", height=300, thickness=10, flange_width=100, flange_thickness=16)
BAR = Profile(height=200, thickness=14)
PLATE = 14.0


def panel_with(profile, shells=False, frame=GLOBAL):
    """Three stiffeners along x, 800 mm apart. As shells, an angle's flange starts at the web's mid-surface."""
    plate = Panel.rectangle("plate", np.array([0.0, -1600, 0]), 4000 * X, np.array([0, 3200.0, 0]), PLATE)
    bars = [Stiffener(f"L{y}", Frame.of([0, y, 0]), 4000, profile, PLATE) for y in (-800, 0, 800)]
    if not shells:
        return Structure((plate,), tuple(bars)).seen_from(frame)
    panels, top = [plate], bars[0].depth - profile.flange[1] / 2
    for y in (-800.0, 0.0, 800.0):
        panels.append(Panel.rectangle("webs", np.array([0, y, 0]), 4000 * X, np.array([0, 0, top]), profile.thickness))
        low, high = profile.flange_edges[0] * (profile.profile == "tee"), profile.flange_edges[1]
        if profile.flange[0]:
            corner, across = np.array([0, y + low, top]), np.array([0, high - low, 0])
            panels.append(Panel.rectangle("flanges", corner, 4000 * X, across, profile.flange[1]))
    return Structure(tuple(panels)).seen_from(frame)


def on_top(profile, y, frame=GLOBAL):
    height = PLATE / 2 + profile.height - 1
    return Location(name="here", position=frame.to_local([2000, y, height]).tolist())


def cracked_area(crack, profile):
    """Of the true section, in mm², from the region that the mesher cuts."""
    top, half, (width, flange) = PLATE / 2 + profile.height, profile.thickness / 2, profile.flange
    parts = [shapely.box(-700, -PLATE / 2, 700, PLATE / 2), shapely.box(-half, 0, half, top)]
    parts += [shapely.box(profile.flange_edges[0], top - flange, profile.flange_edges[1], top)] * bool(width)
    region = shapely.transform(crack.region, lambda xz: crack.frame.to_outer(np.insert(xz, 1, 0, axis=1))[:, 1:])
    return shapely.union_all(parts).intersection(region).area


@pytest.mark.parametrize("shells", [False, True])
def test_a_crack_from_a_flanges_edge_cuts_only_what_it_has_passed(shells):
    structure = panel_with(TEE, shells)
    short, long = (Site.of(structure, on_top(TEE, 75), EdgeCracks(lengths=[n]), n) for n in (40, 120))
    assert (len(short.placed.fronts), cracked_area(short.placed, TEE)) == (1, pytest.approx(40 * 16))
    # 45 mm past the web, it is 45 mm down it from the flange's mid-surface.
    assert (len(long.placed.fronts), cracked_area(long.placed, TEE)) == (2, pytest.approx(120 * 16 + 37 * 12))
    assert 1 <= short.section.weights.sum() < long.section.weights.sum() < 1.3
    with pytest.raises(InputError, match="in a flange"):
        Site.of(structure, on_top(TEE, 0), ThroughCracks(lengths=[60], stiffener="broken"), 60)


@pytest.mark.parametrize("profile", [TEE, ANGLE, BAR])
def test_a_stiffener_of_shells_takes_the_edge_crack_that_a_beam_does(profile):
    below = Location(name="here", position=(2000, 100, 0))
    beam, shells = (Site.of(panel_with(profile, each), below, EdgeCracks(lengths=[60]), 60) for each in (False, True))
    area = profile.section().area - (profile.height - 60) * profile.thickness
    assert [cracked_area(each.placed, profile) for each in (beam, shells)] == pytest.approx([area, area])
    assert shells.surroundings.stiffener.profile.section().area == pytest.approx(profile.section().area)
    assert shells.section.weights == pytest.approx(beam.section.weights)
    assert shells.placed.web_depth == pytest.approx(beam.placed.web_depth)


def test_a_surface_crack_may_lie_over_the_web():
    cracks = WeldToeCracks(lengths=[40], depths=[12], direction=(0, 1, 0), face=(0, 0, 1))
    placed = Site.of(panel_with(TEE), on_top(TEE, 0), cracks, 40).placed
    assert cracked_area(placed, TEE) == pytest.approx(np.pi * 20 * 12 / 2, rel=1e-3)
    with pytest.raises(InputError, match="does not fit"):
        Site.of(panel_with(TEE), on_top(TEE, 0), cracks.replace(face=(0, 0, -1)), 40)


def test_a_tee_is_severed_from_its_middle_and_then_down_its_web():
    structure = panel_with(TEE)
    origin = ThroughCracks(lengths=[40]).origin(structure, on_top(TEE, 0))
    kept = [each for each in reaches_of(structure, origin, 40) if not each.is_passed]
    assert [(each.part, each.tips) for each in kept] == [("flange", 2), ("web", 1), ("plating", 2)]
    sizes = [(each.shortest, each.longest, each.behind) for each in kept]
    assert np.array(sizes) == pytest.approx(np.array([(28, 118, 0), (83, 394, 150), (40, np.inf, 550)]))


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.sampled_from([TEE, ANGLE]), st.booleans(), st.booleans(), st.floats(0.2, 0.8), st.floats(0, 360))
def test_every_reach_fits_and_the_crack_never_heals(profile, shells, from_edge, place, turn):
    frame = Frame(np.array([30.0, -50, 70]), rotation(np.array([0.6, 0, 0.8]), turn))
    structure, (low, high) = panel_with(profile, shells, frame), profile.flange_edges
    where = on_top(profile, high if from_edge else low + place * (high - low), frame)
    cracks = (EdgeCracks if from_edge else ThroughCracks)(lengths=[10], direction=frame.axes[:, 1].tolist())
    reaches = reaches_of(structure, cracks.origin(structure, where, None))
    assert [name for each in reaches for name in each.milestones][-2:] == ["flange_severed", "plating_reached"]
    areas, lengths = [], []
    for reach in (each for each in reaches if not each.is_passed and each.longest > 11):
        for length in (max(reach.shortest, 10), min(reach.longest, 500)):
            crack = reach.origin.lay(structure, length)
            turned = Frame(frame.to_outer(crack.frame.origin), crack.frame.axes @ frame.axes)
            areas.append(cracked_area(replace(crack, frame=turned), profile))
            lengths.append(reach.behind + length)
    assert (np.diff(areas) > 0).all() and (np.diff(lengths) > 0).all()
    assert areas[-1] == pytest.approx(profile.section().area + 500 * PLATE)
