import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fe_pipeline.errors import InputError
from fe_pipeline.inputs import read_fatigue_tests, read_histogram, read_history, read_stress_spectrum


@pytest.mark.parametrize(
    ("text", "unit", "duration"),
    [
        ("stress [MPa]\n-20.5\n10\n3\n", "MPa", None),
        ("-20.5\n10\n3", "", None),
        ("-20,5\r\n10\r\n3,0\r\n\r\n", "", None),
        ("stress, MPa\n-20,5\n10,0\n3,0\n", "MPa", None),
        ("  0.0e0  -2.05e+01\n  2.5e-1  1e1\n  5.0e-1  3e0\n", "", 0.5),
        ("Voyage 12;\nRate;4\n\nTime [ms];Gauge 3 [kPa]\n0;-20,5\n250;10\n500;3\n", "kPa", 0.5),
        ("t,deck\ns,MPa\n0,-20.5\n1,10\n\n2,3\n", "MPa", 2),
        ("# logger 7\n# time [s] stress [MPa]\n0 -20.5\n1 10\n# paused\n2 3\n", "MPa", 2),
        (",stress_MPa\n0,-20.5\n1,10\n2,3\n", "MPa", None),
        ("timestamp,stress\n2024-03-01 23:59:59,-20.5\n2024-03-02 00:00:00,10\n2024-03-02 00:00:01,3\n", "", 2),
        ("Deck gauge,\n0,-20.5\n1,10\n2,3\n", "", 2),
        ("sep=,\n0,-20.5,\n1,10,\n2,3,\n", "", 2),
        ("time [s],stress [MPa]\n-,-\n0,-20.5\n1,10\n2,3\n", "MPa", 2),
        ("time,deck\n[s],[MPa]\n0,-20.5\n1,10\n2,3\n", "MPa", 2),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_layouts(write, text, unit, duration, encoding):
    history = read_history(write(text, encoding=encoding))
    assert (history.values.tolist(), history.unit, history.duration) == ([-20.5, 10, 3], unit, duration)


def test_whole_numbers_in_two_columns_are_not_decimal_commas(write):
    for head in ("", "time [s],stress [MPa]\n"):
        assert read_history(write(head + "0,20\n1,5\n2,35\n")).values.tolist() == [20, 5, 35]
    assert read_history(write("7,20\n1,5\n2,35\n")).values.tolist() == [7.2, 1.5, 2.35]


@pytest.mark.parametrize(
    ("text", "line", "word"),
    [
        ("stress [MPa]\n1\nNaN\n3\n", 3, "NaN"),
        ("stress [MPa]\nNaN\n2\n3\n", 2, "NaN"),
        ("stress [MPa]\nerror\n2\n3\n", 2, "error"),
        ("gauge [MPa]\nerror\n2\n3\n", 2, "error"),
        ("nan\n2\n3\n", 1, "nan"),
        ("1\n2\n1e999\n", 3, "inf"),
        ("stress [MPa]\n1\n2\nsensor was off here\n3\n", 4, "sensor"),
        ("stress [MPa]\n1\n2\n#N/A\n3\n", 4, "N/A"),
        ("stress [MPa]\n1\n2\n\n3\n4\n", 4, "empty"),
        ("stress [MPa]\n\n2\n3\n4\n", 2, "empty"),
        ("stress [MPa]\n1\n-9999\n3\n", 3, "lost sample"),
        ("time,stress\n0,1.5\n1,\n2,3.5\n3,1.5\n", 3, "empty"),
        ("0,\n1,2.5\n2,3.5\n3,1.5\n", 1, "empty"),
        ("0 1.5\n1\n2 3.5\n3 1.5\n", 2, "cells"),
        ("time,stress\n0,1.5\n1,2.5\n2,1.5\n4,2.5\n5,1.5\n", 5, "gap of 2 s"),
        ("time,stress\n0,1.5\n1,2.5\n1,1.5\n", 4, "does not rise"),
    ],
)
def test_faults_are_refused_with_their_line(write, text, line, word):
    with pytest.raises(InputError, match=word) as caught:
        read_history(write(text))
    assert (caught.value.file.name, caught.value.line) == ("record.csv", line)


def test_gaps_are_joined_on_request_and_do_not_count_as_time(write):
    history = read_history(write("time,stress\n0,1.5\n1,2.5\n2,1.5\n90,2.5\n91,1.5\n"), join_gaps=True)
    assert (len(history.values), history.duration) == (5, 3)


def test_a_choice_of_columns_is_the_users(write):
    path = write("time [s],port [MPa],starboard [MPa]\n0,1,5\n1,2,6\n")
    assert read_history(path, "Starboard").values.tolist() == read_history(path, 3).values.tolist() == [5, 6]
    for column, word in ((None, "2 port"), ("prot", "port"), (1, "the time"), (4, "among its 3")):
        with pytest.raises(InputError, match=word):
            read_history(path, column)


@pytest.mark.filterwarnings("ignore:.*if it is a spike")
@given(st.lists(st.floats(-900, 900), min_size=2, max_size=30), st.sampled_from([",", ";", "\t", "  "]), st.booleans())
def test_what_is_written_is_read(tmp_path_factory, values, separator, headed):
    path = tmp_path_factory.mktemp("history") / "record.txt"
    rows = [f"{index / 4:.2f}{separator}{value:.17e}" for index, value in enumerate(values)]
    path.write_text("\n".join([f"time [s]{separator}stress [MPa]"] * headed + rows))
    assert read_history(path).values.tolist() == values


@given(st.text("0123456789.,;-e \t\n#atime[]", max_size=40))
def test_any_text_is_read_or_refused(tmp_path_factory, text):
    path = tmp_path_factory.mktemp("history") / "record.txt"
    path.write_text(text)
    try:
        assert np.isfinite(read_history(path).values).all()
    except InputError as error:
        assert error.file == path


def test_numpy_and_hawc2_files(write, tmp_path):
    np.save(tmp_path / "record.npy", [[0, 4], [1, np.nan]])
    with pytest.raises(InputError, match="sample 2"):
        read_history(tmp_path / "record.npy")
    channels = "".join(f"{n:6}      {name:31}{unit:11}x\n" for n, name, unit in ((1, "Time", "s"), (2, "Mx", "kNm")))
    path = write(f"Scans Channels Time Format\n 3 2 1.5 BINARY\n\n{channels}Scale factors:\n 0.5\n 0.1\n", "run.sel")
    np.array([1, 2, 3, -10, 300, 20], "<i2").tofile(tmp_path / "run.dat")
    history = read_history(path)
    assert (history.values, history.unit, history.duration) == (pytest.approx([-1, 30, 2]), "kNm", 1)
    write("cut", "run.dat")
    with pytest.raises(InputError, match="copy both"):
        read_history(path)


def test_histograms_say_range_or_amplitude(write):
    cycles = read_histogram(write("Stress amplitude [ksi];Mean [MPa];Cycles\n0-10;5;1000\n10-20;-5;2,5\n"))
    assert cycles.ranges == pytest.approx([68.94757, 206.84272])
    assert (cycles.means.tolist(), cycles.counts.tolist()) == ([5, -5], [1000, 2.5])
    vague = write("stress [MPa],n\n50,10\n")
    assert read_histogram(vague, "amplitude").ranges == [100]
    with pytest.raises(InputError, match="range or an amplitude"):
        read_histogram(vague)
    with pytest.raises(InputError, match="may be a negative"):
        read_histogram(write("range [MPa],mean [MPa],count\n50,(10),4\n"))
    with pytest.raises(InputError, match="line 3"):
        read_histogram(write("range [MPa],count\n50,10\n60,-1\n"))


@pytest.mark.parametrize(
    "outcomes",
    [("Comment", "Failure", "RunOut"), ("run-out", "no", "yes"), ("failed", "1", "0"), ("fracture", "True", "False")],
)
def test_outcomes_of_tests(write, outcomes):
    tests = read_fatigue_tests(write("range [MPa],N,{}\n200,1e5,{}\n80,1e7,{}\n".format(*outcomes)))
    assert tests.run_outs.tolist() == [False, True]


def test_run_outs_are_never_taken_for_failures(write):
    with pytest.raises(InputError, match="line 3"):
        read_fatigue_tests(write("range [MPa],N\n200,1e5\n80,1e7\n70,1e7\n"))
    with pytest.raises(InputError, match="line 3"):
        read_fatigue_tests(write("range [MPa],N,status\n200,1e5,failure\n80,1e7,grip\n"))


@pytest.mark.parametrize(
    ("head", "frequency", "density"),
    [
        ("f [Hz],PSD [MPa^2/Hz]", 1, 1),
        ("f [Hz],PSD [kPa²/Hz]", 1, 1e6),
        ("omega [rad/s],S [MPa^2 s/rad]", 2 * np.pi, 0.5 / np.pi),
        ("omega [rad/s],density [MPa2/Hz]", 2 * np.pi, 1),
    ],
)
def test_a_spectrum_keeps_its_variance_in_any_units(write, head, frequency, density):
    omega, densities = read_stress_spectrum(
        write(f"{head}\n{frequency * 0.3},{density * 50}\n{frequency * 0.1},{density * 50}\n")
    )
    assert np.trapezoid(densities, omega) == pytest.approx(10)
