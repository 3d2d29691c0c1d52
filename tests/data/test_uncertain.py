"""Uncertain data: every form gives the same probabilities, and a bad one is an error that says where it is."""

import io
import json

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

from qfmc.data import read
from qfmc.errors import InputError, QfmcWarning

pytestmark = pytest.mark.filterwarnings("error")

SHOP = [
    {"tea": 0.5, "jam": 0.07},
    {"rye": 1.0},
    {"jam": 0.9, "rye": 0.25, "tea": 0.1},
    {"rye": 0.3, "tea": 0.5},
]
ITEMS = ["jam", "rye", "tea"]
MATRIX = [[basket.get(item, 0) for item in ITEMS] for basket in SHOP]
LONG = [(number, *pair) for number, basket in enumerate(SHOP, 1) for pair in basket.items()]
NUMBERED = [{str(ITEMS.index(item)): chance for item, chance in basket.items()} for basket in SHOP]


def chances(data, **options):
    """Each transaction as a dict from its items to their probabilities."""
    database = read(io.StringIO(data) if isinstance(data, str) else data, uncertain=True, **options)
    return [
        {
            name: database.probabilities(np.array([database.find(name)]), np.array([row])).item()
            for name in names
        }
        for row, names in enumerate(database.rows())
    ]


def carrying(item, between, line="{1}", shop=SHOP):
    baskets = (between.join(item.format(*pair) for pair in basket.items()) for basket in shop)
    return "".join(line.format(number, basket) + "\n" for number, basket in enumerate(baskets, 1))


def tailed(between, total=False, timed=False, shop=SHOP):
    return "".join(
        (f"{number}{between}" if timed else "")
        + between.join(basket)
        + (f":{sum(basket.values())}:" if total else ":")
        + between.join(map(str, basket.values()))
        + "\n"
        for number, basket in enumerate(shop, 1)
    )


def table(rows, between=","):
    return "".join(between.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("between", [" ", ",", "\t", "; "])
@pytest.mark.parametrize(
    "item", ["{}({})", "{}:{}", "{}={}", "{}[{}]", "{}@{}", "{}_{}", "{}:{:.0%}", "{}:{:e}"]
)
def test_items_carry_their_probabilities(item, between):
    assert chances(carrying(item, between)) == SHOP
    assert chances(carrying(item, between, shop=NUMBERED)) == NUMBERED


@pytest.mark.parametrize("between", [" ", "\t", ","])
@pytest.mark.parametrize(("total", "timed"), [(False, False), (True, False), (False, True), (True, True)])
def test_probabilities_follow_the_items_as_in_pami(between, total, timed):
    assert chances(tailed(between, total, timed)) == SHOP
    assert chances(tailed(between, total, timed, NUMBERED)) == NUMBERED


FORMS = {
    "pairs": carrying("({},{})", " "),
    "before the item": carrying("{1} x {0}", ";"),
    "ids": carrying("{}:{}", ",", "T{},{}"),
    "ids and spaces": carrying("{}({})", " ", "T{}: {}"),
    "slots": "Item 1,Item 2,Item 3\n" + carrying("{}:{}", ","),
    "named numbers": "@ITEM=0=jam\n@ITEM=1=rye\n@ITEM=2=tea\n" + carrying("{}({})", " ", shop=NUMBERED),
    "a cell": "id,items\n" + carrying("{}:{}", ",", '{},"{}"'),
    "a cell with spaces": "id,items\n" + carrying("{}:{}", " ", "{},{}"),
    "printed dicts": table([basket] for basket in SHOP),
    "a column of dicts": pd.DataFrame({"items": SHOP}).to_csv(),
    "a column of pairs": pd.DataFrame({"items": [list(basket.items()) for basket in SHOP]}).to_csv(),
    "one-hot": table([ITEMS, *MATRIX]),
    "one-hot with spaces": table([ITEMS, *MATRIX], " "),
    "one-hot with gaps": pd.DataFrame(SHOP).to_csv(index=False),
    "one-hot with an index": pd.DataFrame(SHOP).to_csv(),
    "one-hot with ids": table([["tid", *ITEMS], *([n, *row] for n, row in enumerate(MATRIX))]),
    "one-hot with names": table(
        [["who", *ITEMS], *([n, *row] for n, row in zip("ABCD", MATRIX, strict=True))]
    ),
    "percentages": table([ITEMS, *([f"{cell:.0%}" for cell in row] for row in MATRIX)]),
    "decimal commas": table([ITEMS, *MATRIX], ";").replace(".", ","),
    "long": table([("order", "item", "probability"), *LONG]),
    "long with other names": table([("who", "what", "score"), *LONG]),
    "long without a header": table(LONG),
    "long with spaces": table(LONG, " "),
    "long among others": table([("order", "item", "p", "discount"), *((*row, 0.1) for row in LONG)]),
    "long and carried": "order,item,time\n" + "".join(f"A#{n},{item}:{p},12:30\n" for n, item, p in LONG),
    "ARFF": "@relation r\n"
    + "".join(f"@attribute {item} real\n" for item in ITEMS)
    + "@data\n"
    + table(MATRIX),
    "JSON": json.dumps(SHOP),
    "JSON Lines": table([json.dumps({"id": n, "items": basket})] for n, basket in enumerate(SHOP)),
    "JSON pairs": json.dumps([list(basket.items()) for basket in SHOP]),
    "JSON records": json.dumps(
        [[{"name": item, "prob": p} for item, p in basket.items()] for basket in SHOP]
    ),
    "dicts": SHOP,
    "dicts by id": {f"T{number}": basket for number, basket in enumerate(SHOP)},
    "dicts with ids": [{"id": number, **basket} for number, basket in enumerate(SHOP)],
    "lists of pairs": [list(basket.items()) for basket in SHOP],
    "lists of strings": [[f"{item}({p})" for item, p in basket.items()] for basket in SHOP],
    "records": [dict(zip(("order", "item", "p"), row, strict=True)) for row in LONG],
    "triples": LONG,
    "columns": pd.DataFrame(MATRIX, columns=ITEMS).to_dict("list"),
    "series": pd.Series(SHOP),
    "frame": pd.DataFrame(SHOP),
    "frame of float32": pd.DataFrame(SHOP, dtype=np.float32),
    "frame with ids": pd.DataFrame(SHOP).assign(tid=range(4)),
    "frame of dicts": pd.DataFrame({"id": range(4), "items": SHOP}),
    "long frame": pd.DataFrame(LONG, columns=["tid", "item", "prob"]),
    "Polars": pl.DataFrame(SHOP),
    "Arrow": pa.Table.from_pandas(pd.DataFrame(SHOP)),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_probabilities(form):
    assert chances(FORMS[form]) == SHOP


@pytest.mark.parametrize("kind", [list, np.array, np.float32, sparse.csr_matrix, pd.DataFrame])
def test_a_matrix_numbers_its_items(kind):
    assert chances(kind(MATRIX)) == NUMBERED


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ("a(0.5) b\nb(0) a(1)\nb(0)\n", [{"a": 0.5, "b": 1}, {"a": 1}, {}]),
        ("a(0.2) a(0.6) a(0.4) b(0)\n", [{"a": 0.6}]),
        ("a,b:0.5,0\na,b\nb,a:1,0.1\n", [{"a": 0.5}, {"a": 1, "b": 1}, {"a": 0.1, "b": 1}]),
        ("a:1.1% b:1e-320\n", [{"a": 0.011, "b": 1e-320}]),
        (
            "tea (green):0.5,rolls/buns:0.2\ntea (green)\n",
            [{"rolls/buns": 0.2, "tea (green)": 0.5}, {"tea (green)": 1}],
        ),
        ("order,item,p\n1,B#12,\n1,a,0.5\n2,a,0\n", [{"B#12": 1, "a": 0.5}, {}]),
        ("a,b\n0.5,\n,\n,0.2\n", [{"a": 0.5}, {}, {"b": 0.2}]),
        ("p,q\n0.5,1\n0,0.2\n", [{"p": 0.5, "q": 1}, {"q": 0.2}]),
        ("a,b\n1.0,0.0\n0.0,1.0\n", [{"a": 1}, {"b": 1}]),
        (
            "size,colour\nbig:0.5,red:0.2\nbig:0.1,red\n",
            [{"colour=red": 0.2, "size=big": 0.5}, {"colour=red": 1, "size=big": 0.1}],
        ),
        ('id,items\n1,"c(0.5),d(0.2)"\n2,c(0.1)\n', [{"c": 0.5, "d": 0.2}, {"c": 0.1}]),
        ("T1,c(0.5),d(0.2)\nT2,c(0.1)\nT3,c(1),e(1)\n", [{"c": 0.5, "d": 0.2}, {"c": 0.1}, {"c": 1, "e": 1}]),
        ([{"a": None, "b": 0.5}, {"a": 1, "b": np.nan}], [{"b": 0.5}, {"a": 1}]),
        ([{}, {"ticket": 0.5, 7: 1}], [{}, {"7": 1, "ticket": 0.5}]),
        ([{"ticket": 0.5}, {"ticket": 1}], [{"ticket": 0.5}, {"ticket": 1}]),
    ],
)
def test_certain_absent_and_repeated_items(data, expected):
    assert chances(data) == expected


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("a(0.5)\nb(1.5) a(0.1)\n", r"line 2 has 'b\(1.5\)', but a probability is a number from 0 to 1"),
        ("a:0.5,b:0.1\nb:-0.1\n", "line 2 has 'b:-0.1'"),
        ("a:0.5\nb:101%\n", "line 2 has 'b:101%'"),
        ("a:2 b:3\n", "line 1 has 'a:2'"),
        ("a b:0.5 0.2\nb a:0.5 2\n", "line 2 has '2'"),
        ("a b:0.5 0.2\na b:0.5 0.2\nb a:0.5 x\n", "line 3 has 'x'"),
        ("a b:0.5 0.2\na b:0.5 0.2\nb a:0.5\n", "line 3 has 2 items and 1 probability"),
        ('id,items\n1,"a:0.5,b:0.1"\n2,"a:0.5,b:7"\n', "line 3 has 'b:7'"),
        ("a,b\n0.5,0.1\n0.2,-0.3\n", "line 3 has '-0.3'"),
        ("a,b\n0.5,0.1\n0.2,oops\n0,1\n", "line 3 has 'oops'"),
        ("order,item,p\n1,a,0.5\n1,b,50\n", "line 3 has '50'"),
        ([{"a": 0.5}, {"a": 2}], "row 2 has 'a:2'"),
        ([{"a": 0.5}, {"a": "high"}], "row 2 has 'a:high'"),
        (np.array([[0.5, 0], [0, 1.5]]), "row 2 has 1.5 in column '1'"),
        (sparse.csr_matrix([[0.5, 0], [0, -1]]), "row 2 has -1.0"),
        ("order,item,x,y\n1,a,0.5,0.1\n1,b,0.2,0.3\n", "could each hold the probabilities"),
        ('order,items,p\n1,"a,b",0.5\n2,"a,c",0.2\n', "several items and one probability"),
        ("a b:0.5 0.4\nb c:0.5\n", "line 1 has '0.4', a probability without an item"),
        ("1 2 3\n2 3\n", "no probabilities"),
        ("tea,jam\ntea\n", "no probabilities"),
        ("a,b\n1,0\n0,1\n", "no probabilities"),
        ("order,item\n1,a\n1,b\n2,a\n", "no probabilities"),
        ([["a", "b"], ["a"]], "no probabilities"),
        (np.eye(3, dtype=bool), "no probabilities"),
        (read([["a"]]), "no probabilities"),
    ],
)
def test_bad_probabilities(data, message):
    with pytest.raises(InputError, match=message):
        chances(data)


def test_a_garbled_probability_gets_a_warning():
    with pytest.warns(QfmcWarning, match="line 2 has 'a:high'"):
        assert chances("a:0.5 b:0.1\na:high\n")[1] == {"a:high": 1}


def test_the_option_is_never_ignored():
    database = read(SHOP, uncertain=True)
    assert read(database, uncertain=True) is database
    with pytest.raises(InputError, match="no probabilities"):
        read("example:shop", uncertain=True)
    with pytest.raises(InputError, match="with utilities or with probabilities"):
        read(SHOP, uncertain=True, utilities=True)


def test_weights_and_labels_go_with_probabilities():
    text = "order,item,p,n\n1,a,0.5,3\n1,b,0.1,3\n2,a,0.2,4\n"
    assert chances(text, weight_column="n") == [{"a": 0.5, "b": 0.1}, {"a": 0.2}]
    assert read(io.StringIO(text), uncertain=True, weight_column="n").weights.tolist() == [3, 4]
    assert read([{7: 0.5, 10: 0.1}], uncertain=True).labels == (7, 10)
