from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fe_pipeline.errors import AnalysisWarning, InputError
from fe_pipeline.inputs import TableFile, read_history

VALUES = [0, 100, -100, 80, -60, 40, -90, 0]
START = datetime(2024, 3, 4, 23, 59, 50)
UNIX, SERIAL = datetime(1970, 1, 1), datetime(1899, 12, 30)
CLOCKS = [
    ("timestamp", lambda at: f"{at:%Y-%m-%dT%H:%M:%S}+01:00"),
    ("timestamp", lambda at: f"{at:%d.%m.%Y %H:%M:%S}"),
    ("Logged", lambda at: f"{at:%d/%m/%Y %H:%M:%S.%f}"),
    ("Date/Time", lambda at: f"{at:%m/%d/%y %I:%M:%S %p}"),
    ("time [UTC]", lambda at: f"{at:%d-%b-%Y %H:%M:%S}"),
    ("time", lambda at: f"{at:%Y%m%d%H%M%S}"),
    ("Date|Time", lambda at: f"{at:%Y/%m/%d|%H:%M:%S}"),
    ("Time|Date", lambda at: f"{at:%H:%M:%S|%d.%m.%y}"),
    ("time [hh:mm:ss]", lambda at: f"{at:%H:%M:%S}"),
    ("time", lambda at: f"{at:%M:%S}.0"),
    ("timestamp", lambda at: f"{(at - UNIX).total_seconds():.0f}"),
    ("timestamp", lambda at: f"{1e3 * (at - UNIX).total_seconds():.0f}"),
    ("time", lambda at: f"{1e9 * (at - UNIX).total_seconds():.0f}"),
    ("time", lambda at: f"{(at - SERIAL) / timedelta(days=1):.10f}"),
    ("time", lambda at: f"{45000 + (at - START).total_seconds():.1f}"),
]


def record(heading, clock, separator=",", start=START, step=4, values=VALUES):
    rows = [f"{clock(start + timedelta(seconds=step * at))}|{value}" for at, value in enumerate(values)]
    return "\n".join([f"{heading}|stress [MPa]", *rows, ""]).replace("|", separator)


@pytest.mark.parametrize(("heading", "clock"), CLOCKS)
def test_every_clock_gives_the_same_record_across_midnight(write, heading, clock):
    history = read_history(write(record(heading, clock)))
    assert (history.values.tolist(), history.duration) == (VALUES, pytest.approx(28, rel=1e-5))


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    clock=st.sampled_from(CLOCKS[:-1]),
    separator=st.sampled_from(",;\t"),
    start=st.dates(datetime(2001, 1, 1).date(), datetime(2040, 1, 1).date()),
    step=st.integers(1, 8),
    values=st.permutations(VALUES),
    summary=st.sampled_from(["", "Max|100\nMin|-100\n", "\nStd. dev.|70\n"]),
)
def test_a_record_that_is_written_is_read(tmp_path_factory, clock, separator, start, step, values, summary):
    path = tmp_path_factory.mktemp("log") / "log.txt"
    text = record(*clock, separator, datetime.combine(start, START.time()), step, values)
    path.write_text(text + summary.replace("|", separator * (1 + clock[0].count("|"))))
    history = read_history(path)
    assert (history.values.tolist(), history.duration) == (values, pytest.approx(7 * step, rel=1e-5))


def test_a_date_and_a_clock_may_be_parted_by_spaces(write):
    text = record("timestamp", lambda at: f"{at:%Y-%m-%d %H:%M:%S}", " ")
    assert read_history(write(text)).duration == read_history(write(text.partition("\n")[2])).duration == 28


def test_the_order_of_day_and_month_is_asked_for_where_it_matters(write):
    path = write("date,stress [MPa]\n01/03/2024,1\n02/03/2024,5\n06/03/2024,2\n")
    with pytest.raises(InputError, match="day or the month first"):
        read_history(path, join_gaps=True)
    assert read_history(TableFile(path=path, units={"time": "dmy"}), join_gaps=True).times[-1] == 5 * 86400


def test_time_with_no_unit_is_doubted_where_seconds_are_unlikely(write):
    path = write("time,stress [MPa]\n0,1\n20,5\n40,2\n")
    with pytest.warns(AnalysisWarning, match="names no unit.* steps of 20 s"):
        read_history(path)
    assert read_history(TableFile(path=path, units={"time": "ms"})).duration == pytest.approx(0.04)


def test_a_campbell_export(write):
    head = '"TOA5","Deck","CR6","1","CR6.Std.12","CPU:deck.CR6","1","Fast"\n"TIMESTAMP","RECORD","SG1","Batt"\n'
    head += '"TS","RN","uStrain","Volts"\n"","","Smp","Smp"\n'
    rows = [f'"2024-03-01 12:00:0{at}",{71 + at},{value},12.6\n' for at, value in enumerate(VALUES)]
    history = read_history(write(head + "".join(rows)), "SG1")
    assert (history.values.tolist(), history.unit, history.duration) == (VALUES, "uStrain", 7)


@pytest.mark.parametrize(
    "start", ["HBM_CATMAN_DATAFILE_40\n\n01.03.2024\nCHANNELS: 3\nSEPARATOR: 9\nA: 1\nB: 2\nMAXLINES: 8\n\n", ""]
)
def test_a_logger_may_describe_each_channel_under_its_unit(write, start):
    head = "Time  1 - default sample rate\tDeck\tBottom\ns\tµm/m\tµm/m\ndt =20 ms\tdt =20 ms\tdt =20 ms\n"
    head += "0,0\t2,05\t2,05\n" * bool(start)
    rows = [f"0,{2 * at:02}\t{value},00\t1,00\t\n" for at, value in enumerate(VALUES)]
    history = read_history(write(f"{start}{head}\n{''.join(rows)}", encoding="cp1252"), "Deck")
    assert (history.values.tolist(), history.unit, history.duration) == (VALUES, "µm/m", pytest.approx(0.14))


@pytest.mark.parametrize(
    ("meant", "other"),
    [("deck gauge [um/m]", "air pressure [hPa]"), ("deck [MPa]", "tank pressure [kPa]"), ("deck [MPa]", "heave [m]")],
)
def test_the_likelier_channel_is_read_and_the_other_is_named(write, meant, other):
    path = write(f"time [s],{other},{meant}\n0,1013,5\n1,NaN,-5\n2,1014,3\n")
    with pytest.warns(AnalysisWarning, match=other[:5]):
        assert read_history(path).values.tolist() == [5, -5, 3]
    assert read_history(path, meant).values.tolist() == [5, -5, 3]


def test_a_date_that_all_samples_share_is_a_label(write):
    assert read_history(write("Date,stress [MPa]\n2024-03-01,1\n2024-03-01,5\n2024-03-01,2\n")).times is None
    assert read_history(write("Date,Time [s],deck [MPa]\n20240301,0,1\n20240301,2,5\n"), "deck").duration == 2


def test_a_labview_file(write):
    head = "LabVIEW Measurement\t\nWriter_Version\t2\nTime\t12:00:00.5\n***End_of_Header***\t\n\nChannels\t1\t\n"
    head += "Y_Unit_Label\tMPa\t\nDelta_X\t0.5\t\n***End_of_Header***\t\t\nX_Value\tDeck\tComment\n"
    history = read_history(write(head + "".join(f"{at / 2}\t{value}\n" for at, value in enumerate(VALUES))))
    assert (history.values.tolist(), history.unit, history.duration) == (VALUES, "MPa", 3.5)


def test_whole_numbers_under_a_row_of_units_are_two_columns(write):
    assert read_history(write("Time,Stress\n(ms),(N/mm²)\n0,1\n20,5\n40,2\n")).values.tolist() == [1, 5, 2]


def test_a_jump_in_the_numbering_is_a_gap(write):
    with pytest.warns(AnalysisWarning, match="jumps at line 4"):
        read_history(write("sample,stress [MPa]\n1,1.5\n2,5\n9,2\n10,4\n"))


def test_rows_of_statistics_are_no_samples(write):
    text = "sample,stress [MPa]\n1,100\n2,150\n3,50\n"
    assert read_history(write(f"{text}Max,150\nMin,50\nStd,43\nRange,100\n")).values.tolist() == [100, 150, 50]
    with pytest.warns(AnalysisWarning, match="Line 5 .*'Maksimi'"):
        read_history(write(f"{text}Maksimi,150\n"))


@pytest.mark.parametrize("mark", ["-7999", "6999", "-32768", "NAN", "", "9.9e37"])
def test_a_lost_sample_is_refused_or_left_out(write, mark):
    path = write(f"time [s],stress [MPa]\n0,10\n1,-20\n2,{mark}\n3,30\n4,5\n")
    with pytest.raises(InputError, match="line 4"):
        read_history(path)
    with pytest.warns(AnalysisWarning, match="1 lost samples, the first at line 4"):
        assert read_history(path, join_gaps=True).values.tolist() == [10, -20, 30, 5]


@pytest.mark.parametrize("odd", ["-5555", "999"])
def test_a_value_far_from_all_others_is_doubted(write, odd):
    with pytest.warns(AnalysisWarning, match=f"{odd} at line 5"):
        read_history(write(f"stress [MPa]\n300\n520\n100\n{odd}\n410\n200\n350\n"))
