"""Stages and events, against Paris's law in closed form."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fe_pipeline.fatigue.growth import (
    Blocks,
    CyclicStress,
    Event,
    Geometry,
    Paris,
    Stage,
    end_under_peak,
    grow,
    strength,
)
from fe_pipeline.fatigue.growth.laws import Forman
from fe_pipeline.fatigue.growth.life import Grown, Life
from fe_pipeline.fatigue.growth.tables import ThroughTable

C, RANGE = 2e-13, 80.0
LAW, STRESS = Paris(C=C, m=3, units="mm"), CyclicStress(spectrum=Blocks.of(RANGE, RANGE / 2))
# For each stage: K over stress and √length, its shortest and longest length, its tips, and the length behind it.
ROWS = [(1.3, 10, 120, 2, 0), (3.5, 80, 380, 1, 150), (2.4, 30, 700, 2, 550)]


def table(factor, shortest, longest, tips):
    values = np.zeros((5, 2, 2)) + np.array([factor, factor, 0, 0, 1])[:, None, None]
    return ThroughTable.through([shortest, longest], values, tips)


GEOMETRY = Geometry.of(
    *(
        Stage(table(*row[:4]), name, (Event(name, name),), behind=row[4])
        for name, row in zip(("flange", "web", "plating"), ROWS, strict=True)
    )
)


def cycles(stage, start=None, end=None):
    factor, shortest, longest, tips, _ = ROWS[stage]
    return 2 * ((start or shortest) ** -0.5 - (end or longest) ** -0.5) / (tips * C * (factor * RANGE) ** 3)


def life(length, law=LAW, **ends):
    histories = grow(GEOMETRY, law, STRESS, length, **ends)
    limits = strength(GEOMETRY, histories, law, STRESS, None)
    return Life.of(Grown(histories, STRESS, limits, end_under_peak(histories, limits, STRESS)), 1e-8, False)


def test_each_stage_has_its_time_and_each_event_its_date():
    found, exact = life(40.0, final_length=850.0), [cycles(0, 40), cycles(1), cycles(2, end=300)]
    assert [each.cycles[1] - each.cycles[0] for each in found.stages] == pytest.approx(exact, rel=1e-6)
    assert np.array([each.lengths for each in found.stages]) == pytest.approx(
        np.array([[40, 120], [230, 530], [580, 850]])
    )
    assert {event.name: at for event, at in found.events} == pytest.approx({"flange": exact[0], "web": sum(exact[:2])})
    assert (found.ending, found.cycles) == ("final_size", pytest.approx(sum(exact), rel=1e-6))


def test_an_event_can_end_growth_and_the_last_table_cannot():
    found = life(40.0, until="web")
    assert (found.ending, found.cycles) == ("event", pytest.approx(cycles(0, 40) + cycles(1), rel=1e-6))
    assert [event.name for event, _ in found.events] == ["flange", "web"]
    assert life(40.0).ending == "end_of_solution"


def test_a_crack_that_fails_on_entering_a_stage_has_met_the_event_before_it():
    # K is 1139 as it leaves the flange, and 2504 as it enters the web.
    found = life(40.0, Forman(C=1e-9, m=3, Kc=2000, units="mm"))
    assert (found.ending, [event.name for event, _ in found.events]) == ("fracture", ["flange"])
    assert found.cycles == pytest.approx(found.events[0][1])
    assert not life(40.0, Forman(C=1e-9, m=3, Kc=1000, units="mm")).events


def test_a_sample_is_not_judged_in_a_stage_that_it_never_enters():
    law = Forman(C=1e-9, m=3, Kc=2000, units="mm")
    histories = grow(GEOMETRY, law, STRESS, 40.0, final_length=np.array([[100.0], [500.0]]), steps=32)
    end = end_under_peak(histories, strength(GEOMETRY, histories, law, STRESS, None), STRESS)
    assert end.failed.tolist() == [False, True]


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 2), st.floats(0, 0.9), st.floats(10, 900)), min_size=2, max_size=4))
def test_samples_grow_together_as_each_does_alone(samples):
    first = np.array([[stage] for stage, _, _ in samples])
    lengths = np.array([[ROWS[n][4] + ROWS[n][1] + part * (ROWS[n][2] - ROWS[n][1])] for n, part, _ in samples])
    finals, growing = (
        lengths + np.array([[more] for *_, more in samples]),
        partial(grow, GEOMETRY, LAW, STRESS, steps=8),
    )
    together = growing(lengths, final_length=finals, first_stage=first)
    assert (np.diff(together.cycles) >= 0).all() and (np.diff(together.lengths) >= -1e-9).all()
    for row in range(len(samples)):
        alone = growing(lengths[row, 0], final_length=finals[row, 0], first_stage=first[row, 0])
        assert together.cycles[row, -1] == pytest.approx(alone.cycles[0, -1])
        assert together.complete[row] == alone.complete[0]
