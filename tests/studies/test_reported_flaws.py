"""Flaws as an inspection reports them, in the `flaw` kind: sizing error, interaction, recharacterisation and arrest."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fe_pipeline.errors import InputError, collecting_warnings
from fe_pipeline.failure.neighbours import Group, clearance, merged
from fe_pipeline.geometry.flaws import Extent, SizingError
from fe_pipeline.studies.kinds import load_case

CASE = Path(__file__).parents[2] / "cases" / "buried_flaw.toml"


def analysed(*changes):
    with collecting_warnings():
        return load_case(CASE, changes).analyse()


def same(result, other):
    return (result.worst.Lr, result.worst.Kr) == approx((other.worst.Lr, other.worst.Kr))


def test_the_sample_and_its_bending_by_misalignment():
    for changes in ((), ("load.bending=0", "detail.misalignment={offset=2.7778}")):
        worst = analysed(*changes).worst
        assert (worst.Kr, worst.Lr) == approx((0.1496, 184.49 / 355), rel=2e-3)


def test_a_sizing_error_keeps_the_centre():
    larger = analysed("crack={length=30, height=7.2}", "detail.ligament=3.9")
    assert same(analysed("crack.sizing_error={length=5, height=1, factor=1.2}"), larger)


def test_a_flaw_by_the_back_face_becomes_a_surface_flaw_in_it():
    surface = "detail={type='surface_cracked_plate', thickness=25, width=5000}", "crack={length=25.5, depth=5.5}"
    assert same(analysed("detail.ligament=19.5"), analysed(*surface, "load.bending=-50"))


def test_neighbours_are_one_flaw_or_two():
    def beside(position):
        return analysed(f"flaws=[{{name='B', position={position}, length=10, height=3, ligament=9}}]")

    # They are 2.5 + 1.5 mm apart at 19 mm. The plate ends at its nearer edge, 7 mm less far for the two as one.
    assert same(beside(19), analysed("crack={length=34, height=7}", "detail.width=4986"))
    assert [each.flaw.name for each in beside(19.1).flaws] == ["crack", "B"]
    assert same(beside(19.1), analysed())


def test_the_worst_flaw_decides():
    result = analysed("flaws=[{name='B', position=900, length=300, height=17, ligament=0}]")
    assert (result.meets_criterion(), result.fields()["flaws"][0]["name"]) == (False, "B")
    assert "B, the worst flaw" in result.headline()


@pytest.mark.parametrize(
    ("first", "second", "reach"),
    [
        ((40, 0, 4), (30, 0, 6), 3),
        ((90, 0, 22), (80, 0, 24), 24),
        ((8, 0, 6), (30, 0, 3), 8),
        ((40, 5, 4), (30, 0, 6), 8),
    ],
)
def test_the_rules_along_the_weld(first, second, reach):
    apart = (first[0] + second[0]) / 2 + reach
    assert clearance(Extent(0, *first, 40), Extent(apart + 0.5, *second, 40)) == approx(0.5)


def test_the_rule_through_the_thickness():
    assert clearance(Extent(0, 30, 5, 4, 40), Extent(3, 30, 14.5, 6, 40)) == approx(0.5)


@st.composite
def extents(draw):
    height = draw(st.floats(0.5, 29))
    ligament = (30 - height) * draw(st.sampled_from([0, 1]) | st.floats(0.01, 0.99))
    return Extent(draw(st.floats(-200, 200)), draw(st.floats(1, 60)), ligament, height, 30)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(extents(), min_size=1, max_size=5))
def test_what_is_assessed_holds_every_flaw_and_none_interacts(flaws):
    error = SizingError(length=1, height=1)
    found = merged([Group((str(number),), each.enlarged(error)) for number, each in enumerate(flaws)])
    assert sorted(int(name) for each in found for name in each.names) == list(range(len(flaws)))
    for number, group in enumerate(found):
        assert all(clearance(group.extent, other.extent) > 0 for other in found[:number])
        for name in group.names:
            whole = group.extent.bounding(flaws[int(name)])
            assert whole.length * whole.height == approx(group.extent.length * group.extent.height)


@pytest.mark.parametrize(
    ("flaw", "message"),
    [
        ("position=14, length=10, height=3, ligament=9", r"flaws\[1\]: the flaw 'B' overlaps 'crack'"),
        ("position=90, length=10, height=6, ligament=20", r"flaws\[1\]: the flaw 'B' lies outside.* 26 mm into 25"),
        ("position=90, length=10, height=6, ligament=-1", r"flaws\[1\]\.ligament: puts the flaw 'B' outside"),
        ("position=-2499, length=10, height=3, ligament=9", r"flaws\[1\]: the flaw 'B' lies outside.*width"),
    ],
)
def test_flaws_that_cannot_be_are_refused_by_name(flaw, message):
    with pytest.raises(InputError, match=message):
        load_case(CASE, [f"flaws=[{{name='B', {flaw}}}]"])


def test_the_cases_own_crack_outside_the_plate():
    with pytest.raises(InputError, match="crack: the flaw 'A' lies outside"):
        load_case(CASE, ["crack.name='A'", "detail.ligament=21"])


def test_a_running_crack_against_the_arrest_toughness():
    found = analysed("arrest={toughness='BCA1', length=600}", "detail.width=1e6", "assessment.residual=40").arrest
    assert (found.K, found.arrests) == (approx(240 * np.sqrt(300 * np.pi), rel=1e-4), False)
    assert found.longest == approx(2 / np.pi * (6000 / 240) ** 2, rel=1e-3)
