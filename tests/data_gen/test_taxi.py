import numpy as np
import pytest
from sklearn.metrics.pairwise import haversine_distances

from cali import InputError
from data_gen.taxi import Taxi, paper_trips, read_trips

HEADER = (
    "tpep_pickup_datetime,tpep_dropoff_datetime,trip_distance,pickup_latitude,pickup_longitude,"
    "dropoff_latitude,dropoff_longitude,fare_amount,extra,tip_amount,total_amount"
)
TRIP = "2015-01-01 23:50:00,2015-01-02 00:20:30,17,40.6,-73.8,40.8,-74,52,0.5,10,62.5"


@pytest.fixture
def write(tmp_path):
    def write(*lines):
        path = tmp_path / "taxi" / "trips.csv"
        path.parent.mkdir()
        path.write_text("\n".join([HEADER, *lines]) + "\n")
        return path

    return write


def test_trips_are_in_miles_and_minutes_and_need_coordinates(write):
    trips = read_trips(write(TRIP.replace("40.8", "0"), TRIP))
    miles = 3958.8 * haversine_distances(np.radians([[40.6, -73.8], [40.8, -74]]))[0, 1]
    np.testing.assert_allclose(trips, [[17, miles, 30.5, 52, 10, 62.5]])


def test_spliced_and_cut_lines_are_skipped_with_a_warning_that_names_them(write):
    with pytest.warns(UserWarning, match=r"trips\.csv: skipped 2 .* line 3, 5\."):
        assert len(read_trips(write(TRIP, TRIP + TRIP[30:], TRIP, TRIP[:50]))) == 2


def test_only_the_papers_trips_are_labelled(write, tmp_path, monkeypatch):
    write(*[TRIP] * 4)
    monkeypatch.setenv("CALI_DATA_DIR", str(tmp_path))
    data = Taxi(n_rows=3).generate(0)
    rows, columns = np.nonzero(data.root_causes)
    assert list(rows) == list(range(3, 9))
    assert list(data.frame.columns[columns]) == list(paper_trips().cause)
    assert list(data.measurement[rows, columns]) == [True] * 3 + [False] * 3
    assert Taxi(n_rows=3, with_paper_trips=False).generate(0).frame.shape == (3, 6)


def test_absent_short_and_foreign_files_are_refused(write, tmp_path, monkeypatch):
    monkeypatch.delenv("CALI_DATA_DIR", raising=False)
    foreign = tmp_path / "other.csv"
    foreign.write_text("a,b\n1,2\n")
    for path, words in [
        (None, "Kaggle"),
        (str(tmp_path / "absent.csv"), "not a file"),
        (str(write(TRIP)), "1 usable trips"),
        (str(foreign), "does not hold trip records"),
    ]:
        with pytest.raises(InputError, match=words):
            Taxi(path).check()
