"""A `published:` file as spreadsheets, pandas and R export it."""

from pathlib import Path

import pytest

from spea2plus import InputError
from spea2plus.config import published
from spea2plus.config.loading import Config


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
        ("Table 2\n\nn,mean,runs\n20,5,50\n\n30,NA,50", "line 6: `mean` is required"),
        ("n,mean,runs\n20,NA,50", "line 2: `mean` is required"),
        ("mean,sd,STDEV,runs\n5,1,,50", "line 1: `sd` and `STDEV` both mean `sd`"),
        ("mean,runs,Mean\n5,50,6", "line 1: `mean` and `Mean` both mean `mean`"),
        ("n,average,runs\n20,5,50", "no line names the column `mean`"),
    ],
)
def test_the_ambiguous_is_refused_by_name(here, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "name", ["std", "STDEV", "STDEV.S", "Std. Dev.", "std_dev", "S.D.", "Standard deviation"]
)
def test_other_names_of_sd(here, name):
    assert read(f"n;mean;{name};runs\n20;2300,5;900;50") == ({"n": "20"}, 2300.5, 900, 50)
    assert published.read({"mean": 5, name: 2, "runs": 9}, here)[0].reported.sd == 2
    with pytest.raises(InputError, match="both mean `sd`"):
        published.read({"mean": 5, "sd": 1, name: 2, "runs": 9}, here)


def test_a_standard_error_is_no_sd(here):
    assert read("mean,std err,runs\n5,1,50") == ({"std err": "1"}, 5, None, 50)


def test_a_parameter_named_std_chooses_the_cell(here):
    Path("p.csv").write_text("STD,mean,stdev,runs\n3,100,7,50")
    Path("c.yaml").write_text(
        "experiments:\n"
        "  e: {problem: omm, n: 5, algorithm: nsga2, mu: std*n, parameters: {std: [2, 3]}}\n"
        "claims:\n"
        "  c: {says: so, measure: evaluations, published: p.csv}"
    )
    design = Config(Path("c.yaml")).experiments["e"]
    (claim,) = design.claims
    assert (design.cells[claim.items[0].cell].row["mu"], claim.reported.sd) == (15, 7)
