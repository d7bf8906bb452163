"""What a CSV file leaves in a frame is not taken for data."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pytest

from nx_tkpm import Quota, from_bipartite, from_pairwise, from_points

from frames import cheapest, csv

pytestmark = pytest.mark.filterwarnings("error")

Z = pd.DataFrame({"z": [0.1, 0.9, 0.5, 0.15, 0.95, 0.55]})
RIGHT = {(0, 3), (1, 4), (2, 5)}
COSTS = pd.DataFrame({"x": [4, 2], "y": [3, 5]})
LOADERS = [
    csv,
    lambda text: pl.read_csv(text.encode()),
    lambda text: pyarrow.csv.read_csv(io.BytesIO(text.encode())),
]


@pytest.mark.parametrize("reader", [from_points, from_bipartite, from_pairwise])
@pytest.mark.parametrize("separator", [";", "\t", "|", " "])
def test_a_file_that_was_not_split(reader, separator):
    text = "id;age\n1;20\n2;30\n".replace(";", separator)
    with pytest.raises(ValueError, match=r"separator, sep='(\\t|[;| ])'"):
        reader(csv(text, index_col=0))
    for load in LOADERS:
        with pytest.raises(TypeError, match=r"separator"):
            reader(load(text))


def test_decimal_commas_that_split_the_rows_instead():
    with pytest.raises(ValueError, match=r"sep=';'.*decimal"):
        from_points(csv("id;age\n1;20,5\n2;30,25\n"))


def test_points_without_coordinates():
    numbers = csv("id;age\n1;20\n2;30\n").select_dtypes("number")
    for sides in ([numbers], [numbers, numbers], [np.zeros((2, 0))], [[[], []]]):
        with pytest.raises(ValueError, match=r"no columns.*separator"):
            from_points(*sides)
    assert cheapest(from_bipartite(COSTS[[]])).unmatched == {0, 1}


@pytest.mark.parametrize("load", LOADERS)
def test_a_saved_index_is_no_data(load):
    assert cheapest(from_points(load(Z.to_csv()))) == RIGHT
    M = cheapest(from_bipartite(load(COSTS.to_csv())))
    assert (M.value, M.unmatched) == (5, set())
    square = pd.DataFrame([[0, 1, 5], [1, 0, 5], [5, 5, 0]], columns=list("abc"))
    assert cheapest(from_pairwise(load(square.to_csv()))).value == 1


def test_a_saved_index_after_more_steps():
    saved = csv(csv(Z.to_csv()).to_csv())
    assert cheapest(from_points(saved)) == RIGHT
    assert cheapest(from_points(saved.iloc[[0, 1, 2]], saved.iloc[[5, 3, 4]])) == RIGHT
    assert cheapest(from_points(csv(Z[:3].to_csv()), Z[3:])) == RIGHT


def test_a_saved_index_of_other_numbers_is_left_out_with_a_warning():
    labelled = Z.set_axis([3, 10, 11, 20, 21, 40])
    for frame in (csv(labelled.to_csv()), pa.Table.from_pandas(labelled)):
        with pytest.warns(UserWarning, match="saved index.*index_col=0"):
            assert cheapest(from_points(frame)) == RIGHT


@pytest.mark.parametrize("load", LOADERS)
def test_a_saved_index_of_text_labels_the_rows(load):
    M = cheapest(from_bipartite(load(COSTS.set_axis(["a", "b"]).to_csv())))
    assert {("a", "y"), ("b", "x")} == M


@pytest.mark.parametrize("name", ["id", "ID", " Id", "subject_id", "patientId", "index"])
def test_a_column_of_ids_is_warned_of(name):
    frame = Z.assign(**{name: range(6)})
    for reader in (from_points, from_bipartite):
        with pytest.warns(UserWarning, match=f"{name!r} looks like identifiers.*set_index"):
            reader(frame)
    assert cheapest(from_points(frame.set_index(name))) == RIGHT


def test_columns_that_only_resemble_ids_are_silent():
    frame = Z.assign(grid=range(6), paid=range(6), site_id=[1, 1, 2, 2, 3, 3], id=Z.z)
    assert len(cheapest(from_points(frame))) == 3
    assert cheapest(from_points(pd.DataFrame({"id": [1, 7, 2, 9]}))).value == 3


@pytest.mark.parametrize("load", LOADERS)
def test_an_empty_last_column_is_left_out(load):
    assert cheapest(from_points(load(Z.to_csv().replace("\n", ",\n")))) == RIGHT
    assert cheapest(from_bipartite(load("x,y,\n4,3,\n2,5,\n"))).unmatched == set()
    assert cheapest(from_pairwise(load("a,b,\n0,3,\n3,0,\n"))).value == 3


def test_other_empty_or_nameless_columns_are_named():
    with pytest.raises(ValueError, match=r"column 'notes'.*drop that column"):
        from_points(Z.assign(notes=np.nan))
    with pytest.raises(ValueError, match="whole column is empty"):
        from_bipartite(COSTS.assign(notes=np.nan))
    with pytest.raises(ValueError, match="whole row is empty"):
        from_bipartite(csv("x,y\n4,3\n,\n"))
    trailing = csv("x,y,\n4,3,\n2,,\n")
    assert cheapest(from_bipartite(trailing.fillna(np.inf))).unmatched == set()
    with pytest.warns(UserWarning, match="without a header counts as data: 'Unnamed: 2'"):
        from_bipartite(trailing.fillna(0))


def test_the_word_that_made_text_of_a_column_is_named():
    with pytest.raises(TypeError, match=r"\(1, 'y'\) is 'none'.*na_values"):
        from_bipartite(csv("x,y\n4,3\n2,none\n"))
    with pytest.raises(TypeError, match=r"'name' holds labels, move it to the index") as caught:
        from_points(csv("name,age\nAnn,3\nBo,4\n"))
    assert "fillna(inf)" not in str(caught.value)


def test_totals_are_warned_of():
    table = csv("worker,x,y\nAnn,4,3\nBo,2,5\nTotal,6,8\n", index_col=0)
    for reader, frame in ((from_points, table), (from_bipartite, table), (from_bipartite, table.T)):
        with pytest.warns(UserWarning, match="'Total', looks like a sum"):
            reader(frame)
    assert cheapest(from_points(table.T)) == {("x", "y")}  # a coordinate may well be a total


@pytest.mark.parametrize("reader", [from_points, from_bipartite, from_pairwise])
def test_rows_without_labels(reader):
    for text in ("id,a,b\n,0,1\n,1,0\n", "id,a,b\na,0,1\n,,\nb,1,0\n"):
        with pytest.raises(ValueError, match=r"no label for \d rows?;.*dropna"):
            reader(csv(text, index_col=0))


@pytest.mark.parametrize(
    "typed",
    [
        "caf\N{LATIN SMALL LETTER E WITH ACUTE}.",
        "cafe\N{COMBINING ACUTE ACCENT}",
        "\N{FULLWIDTH LATIN SMALL LETTER C}af\N{LATIN SMALL LETTER E WITH ACUTE}",
    ],
)
def test_a_group_that_was_typed_another_way_is_warned_of(typed):
    people = csv(f"age,site\n1,caf\N{LATIN SMALL LETTER E WITH ACUTE}\n2,{typed}\n8,inn\n9,inn\n")
    quota = Quota.across(people.site, at_most=0)
    with pytest.warns(UserWarning, match="two groups"):
        assert cheapest(from_points(people.age), quotas=[quota]) == {(2, 3)}
