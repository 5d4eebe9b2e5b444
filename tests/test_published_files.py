"""A `published:` file as spreadsheets, pandas and R export it."""

from pathlib import Path

import pytest

from spea2plus import InputError
from spea2plus.statements import published


def read(text):
    Path("p.csv").write_text(text)
    (row,) = published.read("p.csv", Path())
    return row.where, *row.reported[:3]


@pytest.mark.parametrize(
    "text",
    [
        "n;mean;sd;runs\n20;2300,5;900;50",
        "n;mean;sd;runs\n20;2.300,5;900;50",
        'n,mean,sd,runs\n20,"2,300.5",900,50',
        "sep=;\nn;Mean;SD;Runs\n20;2300,5;900;50\n;;;",
        "Table 2, of the paper,,\n\nn,mean,sd,runs\n20,2300.5,900,50",
        ",n,mu,mean,sd,runs\n0,20,NA,2300.5,900,50",
        '"","n","mean","sd","runs"\n"1",20,2.3005e3,900,50',
    ],
)
def test_ordinary_exports(here, text):
    assert read(text) == ({"n": "20"}, 2300.5, 900, 50)


def test_the_other_numbers_tell_what_a_point_means(here):
    assert read("n;mean;sd;runs\n20;2.300;900,5;50")[1] == 2300
    assert read("n;mean;sd;runs\n20;2.300;0.5;50")[1] == read("mean,runs\n2.300,50")[1] == 2.3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("n;mean;sd;runs\n20;2.300;900;50", "line 2: mean: 2.300 may mean 2300"),
        ('n,mean,runs\n20,"2,300",50', "line 2: mean: 2,300 may mean 2300"),
        ("n,mean,runs\n20,2300+-1200,50", "line 2: mean: expected one number"),
        ("n,mean,runs\n20,NA,50", "line 2: `mean` is required"),
        ("n,average,runs\n20,5,50", "no line names the column `mean`"),
    ],
)
def test_the_ambiguous_is_refused_by_name(here, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
