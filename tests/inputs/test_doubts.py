"""What is in a file and may change its meaning brings a warning, in every reader; and what cannot, does not."""

from functools import partial

import numpy as np
import pytest

from fe_pipeline.errors import AnalysisError, AnalysisWarning, InputError
from fe_pipeline.inputs import (
    RaoFormat,
    read_fatigue_tests,
    read_growth_records,
    read_histogram,
    read_history,
    read_raos,
    read_scatter,
    read_weight_curves,
)
from fe_pipeline.readings import collecting_readings
from fe_pipeline.reads import recording_reads

BINS, TESTS = "range [MPa],count\n10,5\n20,1\n", "range [MPa],life\n100,2000\n80,3000\n"
MATRIX, GROWTH = "from/to [MPa],-10,10\n-10,0,3\n10,2,0\n", "a [mm],N\n1,0\n2,30\n"
RAOS = "period,heading,rao [MNm/m],phase [deg]\n5,0,1,90\n7,0,2,20\n"
LOG = "time,stress [MPa]\n0,1\n1,5\n2,2\n"


@pytest.mark.parametrize(
    ("read", "text", "said"),
    [
        (read_histogram, f"Half cycles\n{MATRIX}", "read as whole cycles"),
        (read_histogram, f"Counts in thousands\n{MATRIX}", "was not applied"),
        (read_histogram, "gauge,range [MPa],count\nA,10,5\nA,20,1\nB,10,7\nB,20,2\nB,30,1", "2 of its 3 classes"),
        (read_histogram, "range [MPa],count,\n10,5,\n20,1,\n30,6,Total", "Line 4.*sums up"),
        (read_fatigue_tests, f"Lives are reversals\n{TESTS}", "read as cycles"),
        (read_fatigue_tests, f"Lives in kilocycles\n{TESTS}", "was not applied"),
        (read_fatigue_tests, f"{TESTS}Note: life in 10^6 cycles", "was not applied"),
        (read_fatigue_tests, "id,range [MPa],N\nA,100,2e6\nB,80,3e6\nGeometric mean,90,2.4e6", "Line 4.*sums up"),
        (
            read_fatigue_tests,
            "range [MPa],N,note,failed\n100,2e6,toe,1\n90,3e5,invalid: grip,1\n80,4e6,root,1",
            "Line 3",
        ),
        (read_growth_records, f"Cycles x 1e3\n{GROWTH}", "was not applied"),
        (read_growth_records, f"a is the half length\n{GROWTH}", "read as whole ones"),
        (read_history, f"Time in minutes\n{LOG}", "'minutes', but its time was read in s"),
        (read_history, "time [s],S_Max [MPa]\n0,1\n600,5\n1200,2", "hide its cycles"),
        (read_history, "stress [MPa],note\n1,\n5,\n-3,\n5,max\n-3,min", "Line 5.*sums up"),
        (read_history, "time [s],stress [MPa],quality\n0,1,good\n1,9,BAD\n2,2,good", "Line 3.*'BAD'"),
        (read_scatter, "Hmax/Tz,6.5,8.5\n1.5,25,99\n4.5,6,10", "read as significant"),
        (read_raos, "period,heading,re [MNm/m],im\n5,0,1,2\n6,0,-999,1\n7,0,2,1", "Line 3.*-999"),
        (read_raos, f"Phases are lags\n{RAOS}", "read as leads"),
        (read_raos, f"Heading 0 deg = head sea\n{RAOS}", "head_sea = 0"),
        (read_weight_curves, "x [m],weight [t/m],buoyancy [t/m]\n0,1,1\n5,9999,1\n10,1,1", "Line 3.*9999"),
    ],
)
def test_a_doubt_is_told(write, read, text, said):
    with pytest.warns(AnalysisWarning, match=said):
        read(write(text))


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (read_histogram, "range [MPa],count\n10,9999\n20,1\n"),
        (read_histogram, "range [MPa],count\n10,0.5\n20,1\n10,0.5\n20,1\n"),
        (read_history, f"A record of 20 minutes\n{LOG}"),
        (read_history, LOG.replace("stress", "max principal stress")),
        (read_history, "stress [MPa],turn\n5,max\n-3,min\n4,max\n0,valley\n4,max"),
        (read_scatter, "Hmax = 19 m\nHs/Tz,6.5,8.5\n1.5,25,99\n4.5,6,10"),
        (read_raos, f"Heading 180 = head sea\n{RAOS}"),
        (partial(read_raos, options=RaoFormat(phase="lag", head_sea=0)), f"Lags; 0 = head sea\n{RAOS}"),
    ],
)
def test_a_clear_file_brings_no_warning(write, read, text):
    assert read(write(text)) is not None


def test_many_empty_columns_are_passed_over(write):
    """In time that is linear in their number; were it not, this would take many minutes."""
    gap = "," * 30_000
    assert read_histogram(write(f"range [MPa]{gap}count\n10{gap}5\n")).counts.tolist() == [5]


def test_shares_of_next_to_nothing_are_scaled_aloud(write):
    with pytest.warns(AnalysisWarning, match="were scaled"):
        assert read_scatter(write("Hs,Tz,probability\n1.5,6.5,1e-320")).probabilities.tolist() == [1]


def test_positions_next_to_each_other_are_a_step(write):
    curves = read_weight_curves(write("x [mm],weight [N/mm],buoyancy [N/mm]\n0,9,1\n1e-320,1,1\n1000,1,1"))
    assert np.ravel(curves.loads(500)) == pytest.approx([0, 0], abs=1e-9)


def test_a_header_that_comes_again_is_listed(write):
    with collecting_readings() as readings:
        assert read_histogram(write(f"{BINS}range [MPa],count\n30,2\n")).counts.tolist() == [5, 1, 2]
    assert readings[0].unused == ("line 4 ('range [MPa] count')",)


def test_two_columns_of_a_program_that_disagree_are_told(write):
    with pytest.warns(AnalysisWarning, match="line 2 of the WAMIT file"):
        read_raos(write("9 0 5 2 180 -2 0\n5 0 5 3 0 1 0\n", "a.4"), RaoFormat(length_scale="1 m"))
    rows = "".join(f"{period} {1 / period:.3f} 0{' 1 0' * 6}\n" for period in (10, 5))
    with pytest.raises(InputError, match="not in s and rad/s"):
        read_raos(
            write(f"Unit System : Metric: kg, m [N]\nR.A.O.S-VARIATION WITH WAVE PERIOD/FREQUENCY\n{rows}", "a.lis")
        )


def test_an_array_that_is_saved_during_a_run_is_not_mixed_with_its_earlier_state(tmp_path):
    np.save(path := tmp_path / "log.npy", [1.0, 5.0, 2.0])
    with recording_reads() as read:
        read_history(path)
        assert list(read) == [path]
        np.save(path, [1.0, 9.0, 2.0])
        with pytest.raises(AnalysisError, match="saved during the run"):
            read_history(path)


def test_hawc2_results_without_samples_are_refused(write):
    write("", "run.dat")
    with pytest.raises(InputError, match="HAWC2 text"):
        read_history(write(f"Scans\n 2 1 1.5 ASCII\n 1  {'Mx':31}kNm\n", "run.sel"))
