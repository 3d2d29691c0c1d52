"""Files as Weka, Orange, SPMF, PAMI, R and tills write them: the right transactions, and a word on each guess."""

import json
import random
import warnings

import pytest

import qfmc
from qfmc.data import limits
from qfmc.errors import InputError, QfmcWarning

pytestmark = pytest.mark.filterwarnings("error")

SHOP = [["bread", "milk"], ["eggs"], ["bread", "eggs", "milk"], ["eggs", "milk"]]


def carrying(item, between, amounts=("0.5", "0.25", "0.9", "1.0")):
    return "".join(
        between.join(item.format(name, amounts[(row + place) % 4]) for place, name in enumerate(basket))
        + "\n"
        for row, basket in enumerate(SHOP)
    )


@pytest.mark.parametrize("between", [" ", ",", "\t", "; "])
@pytest.mark.parametrize("item", ["{}({})", "{}:{}", "{}={}", "{}[{}]", "{}@{}", "{}*{}", "{}#{}", "{}_{}"])
def test_probabilities_are_dropped_whatever_their_mark(load, item, between):
    with pytest.warns(QfmcWarning, match="probability"):
        assert load(carrying(item, between, ("0.5", "0.25", "0.9", "0.1")), "data.txt").rows() == SHOP


@pytest.mark.parametrize(
    ("item", "between"),
    [
        ("{}:{}", " "),
        ("{},{}", " "),
        ("{}|{}", " "),
        ("({},{})", " "),
        ("{} ({})", ","),
        ("{} x{}", ","),
        ("{1} x {0}", ";"),
    ],
)
def test_quantities_are_dropped_likewise(load, item, between):
    with pytest.warns(QfmcWarning, match="dropped"):
        assert load(carrying(item, between, "1253"), "data.txt").rows() == SHOP


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("a=2,b=4,c=1\na=4,b=4,c=2\na=2,b=2,c=2\n", [3, 3, 3]),
        ("item#1 item#2\nitem#2 item#3\nitem#1\n", [2, 2, 1]),
        ("09:05 10:05\n10:05 11:00\n09:05\n", [2, 2, 1]),
        ("B(12),tea\ntea,jam\njam\n", [2, 2, 1]),
    ],
)
def test_a_number_that_is_part_of_a_name_stays(load, text, rows):
    database = load(text, "data.txt")
    assert [len(row) for row in database.rows()] == rows
    assert set(database.names) == set(text.replace(",", " ").split())


ARFF = (
    "% a shop\n@RELATION 'the shop'\n\n"
    "@attribute bread {0}\n@attribute\teggs\t{0}\n@Attribute milk {0} % last\n@DATA\n"
)
SILENT = {
    "ticks.arff": ARFF.format("{ t}") + "t,?,t\n?, t, ?\n% late\nt,t,t\n?,t,t\n",
    "yes-no.arff": ARFF.format("{yes, no}") + "yes,no,yes\nno,yes,?\n'yes',yes,yes\nno,yes,yes\n",
    "numeric.txt": ARFF.format("NUMERIC") + "1,0,1\n0,1,0\n1,1,1\n0,1,1\n",
    "sparse.arff": ARFF.format("{0,1}") + "{0 1, 2 1}\n{1 1}\n{0 1,1 1,2 1}\n0,1,1\n",
    "sparse-counts.arff": ARFF.format("numeric") + "{0 3, 2 1}\n{1 2}\n{0 1,1 1,2 0.5}\n{0 0,1 1,2 4}\n",
    "sparse-as-weka.arff": ARFF.format("{t}") + "{1 ?}\n{0 ?,2 ?}\n{}\n{0 ?}\n",
    "long.arff": "@relation r\n@attribute tid numeric\n@attribute item string\n@data\n"
    + "".join(f"{row},'{item}'\n" for row, basket in enumerate(SHOP) for item in basket),
    "weka.csv": "'bread',eggs,milk\nt,?,t\n?,t,?\nt,t,t\n?,t,t\n",
    "short.tab": "bread\teggs\tmilk\nd\td\td\n\t\t\n1\t\t1\n\t1\t\n1\t1\t1\n\t1\t1\n",
    "values.tab": "who\tbread\teggs\tmilk\tday\nstring\t0 1\t0 1\tcontinuous\td\nmeta\t\t\tclass\ti\n"
    "Al\t1\t0\t1\tMo\nBo\t?\t1\t0\tMo\nCy\t1\t1\t1\tTu\nDi\t0\t1\t1\tTu\n",
    "titled.tab": "My shop\n\nbread\teggs\tmilk\nd\td\td\n \n\t\tclass\n1\t\t1\n\t1\t\n1\t1\t1\n\t1\t1\n",
    "no-flags.tab": "bread\teggs\tmilk\nd\td\td\n\n1\t0\t1\n0\t1\t0\n1\t1\t1\n0\t1\t1\n",
    "one-row.csv": "mS#who,D#bread,D#eggs,cD#milk\nAl,1,0,1\nBo,0,1,0\nCy,1,1,1\nDi,0,1,1\n",
    "column.tab": "day\tbought\nd\tbasket\n\tmeta\nMo\tbread=2 milk\nMo\teggs\nTu\tbread eggs=6 milk\nTu\teggs milk\n",
    "shop.basket": "bread=2, milk\neggs=6, milk=0\nbread, eggs, milk=1.5\neggs, milk, milk=2\n",
}


@pytest.mark.parametrize("name", SILENT)
def test_a_file_that_declares_its_form_needs_no_warning(load, name):
    assert load(SILENT[name], name).rows() == SHOP


BASKETS = "bread,milk\neggs\n{}\nbread,eggs,milk\neggs,milk\n"
GUESSED = [
    ("order;bread;eggs;milk\n1;2;(1);1\n2;0;6;1-\n3;1;12;2\n4;\u22123;6;1\n5;0;0;0\n", "return"),
    ("order,bread,eggs,milk,Grand Total\n1,2,0,1,3\n2,0,6,0,6\n3,1,2,2,5\n4,0,6,1,7\n", "quantities"),
    ("bread\tmilk:9:4\t5\neggs:2:2\nbread\teggs\tmilk:6:1\t2\t3\neggs\tmilk:7:4\t3\n", "utility"),
    ("bread,milk:9:4,5\neggs:2:2\nbread,eggs,milk:6:1,2,3\neggs,milk:7:4,3\n", "utility"),
    ("bread\tmilk:0.9\t0.4\neggs:0.2\nbread\teggs\tmilk:0.6\t0.1\t1\neggs\tmilk:0.7\t0.3\n", "probabilities"),
    ("tid,items\n1,bread:2;milk:1\n2,eggs:6\n3,bread:1;eggs:6;milk:2\n4,eggs:12;milk:1\n", "dropped"),
    ("T1 bread:2 milk:1\nT2 eggs:6 jam:0\nT3 bread:1 eggs:6 milk:2\nT4 eggs:12 milk:1\n", "dropped"),
    (ARFF.format("{t}") + "{0 t, 2 t}\n{1 t}\n{0 t,1 t,2 t}\n{1 t,2 t}\n", "read as absent"),
    ("bread,eggs,milk\n1,NA,1\n0,1,NA\n1,1,1\nNA,1,1\n", "line 2 has 'NA' in column 'eggs'"),
    (
        '"bread" "eggs" "milk"\n"1" TRUE NA TRUE\n"2" FALSE TRUE NA\n"3" TRUE TRUE TRUE\n"4" NA TRUE TRUE\n',
        "missing",
    ),
    ("id;bread;eggs;milk\n7;1;#N/A;1\n8;0;1;0\n9;1;1;1\n10;NULL;1;1\n", "missing"),
    ("InvoiceNo,bread,eggs,milk\n51,2,0,1\n52,0,6,-1\n53,1,12,2\n54,0,6,1\n", "line 3 has '-1'"),
    ("bread,eggs,milk,jam\n2,0,1,0\n0,6,-1,0\n1,12,2,0\n0,6,1,0\n", "return"),
    (
        "till,bread,eggs,milk,jam\nA-17,2.0,,1.0,\nA-18,,6.0,,\nB-02,1.0,1.5,2.0,\nB-03,,6.0,1.0,\n",
        "quantities",
    ),
    ("no,title,kinds\n1,Al,bread|milk\n2,Bo,eggs\n3,Cy,bread|eggs|milk\n4,Di,eggs|milk\n", "holds lists"),
    (
        'what,year\n"milk, bread",1999\neggs,1999\n"bread, eggs, milk",2001\n"eggs, milk",2001\n',
        "holds lists",
    ),
    ("7,Al,bread;milk\n8,Bo,eggs\n9,Cy,bread;eggs;milk\n6,Di,eggs;milk\n", "holds lists"),
    (BASKETS.format("Sales for June"), "line 3 .'Sales for June'. is taken for a title"),
    (BASKETS.format("\n--- North ---,,"), "title"),
    ("Sales report\n" + BASKETS.format("Sales report") + "bread,milk\n" * 2, "title"),
    (BASKETS.format("Week 2").replace(",", " "), "title"),
    ("bread,eggs,milk\nloaves,dozens,litres\n1,0,1\n0,1,0\n1,1,1\n0,1,1\n", "units"),
    ("order,item,price\n,,EUR\n" + "".join(f"{n},{i},2\n" for n, b in enumerate(SHOP) for i in b), "units"),
]


@pytest.mark.parametrize(("text", "warning"), GUESSED)
def test_a_guess_is_right_and_is_told(load, text, warning):
    with warnings.catch_warnings(record=True):
        warnings.simplefilter("always")
        with pytest.warns(QfmcWarning, match=warning):
            assert load(text, "data.txt").rows()[:4] == SHOP


def test_a_slip_in_a_pivot_table_is_pointed_out(load):
    with pytest.raises(InputError, match="line 3 has '#DIV/0!' in column 'jam'"):
        load("order,tea,jam,rye\n1,2,0,0\n2,0,#DIV/0!,3\n3,1,0,4\n4,0,2,0\n")


def test_a_title_among_numbers_is_no_transaction(load):
    with pytest.warns(QfmcWarning, match="line 3 .'Second half'"):
        assert load("1 2\n2 3\nSecond half\n1 3\n3\n", "a.dat").transactions == 4


def test_utilities_between_tabs_can_be_mined(load):
    database = load("green tea\tjam:9:4\t5\njam:2:2\nrye\tjam:7:4\t3\n", "a.txt", utilities=True)
    assert (database.names, database.transaction_utilities().tolist()) == (
        ("green tea", "jam", "rye"),
        [9, 2, 7],
    )


def test_arff_names_and_weights(load):
    database = load(
        "@relation r\n@attribute 'tea, green' {t}\n@attribute \"baker's\" {t}\n@attribute 'it\\'s 5%' {'so so',big}\n"
        "@data\nt,?,'so so',{3}\n{0 ?, 2 big}, {2}\n?,?,?\n{1 ?}\n"
    )
    assert database.rows() == [
        ["it's 5%=so so", "tea, green"],
        ["baker's", "it's 5%=big"],
        [],
        database.rows()[0],
    ]
    assert database.weights.tolist() == [3, 2, 1, 1]


def test_an_arff_table_keeps_its_noes(load):
    text = "@relation r\n@attribute sky {sun,rain}\n@attribute windy {TRUE,FALSE}\n@data\nsun,FALSE\n?,TRUE\n"
    assert load(text).rows() == [["sky=sun", "windy=FALSE"], ["windy=TRUE"]]


def test_wekas_csv_has_ticks_beside_values(load):
    database = load("'tea, green',jam,'baker\\'s',total\nt,?,?,'very low'\n?,t,?,high\nt,t,?,high\n")
    assert database.rows() == [
        ["tea, green", "total=very low"],
        ["jam", "total=high"],
        ["jam", "tea, green", "total=high"],
    ]


def test_an_apostrophe_is_no_quote(load):
    assert load("'80s,rock 'n' roll\n'80s,'90s\n'90s\n").names == ("'80s", "'90s", "rock 'n' roll")


def test_oranges_weights_and_classes(load):
    database = load(
        "age\tlens\tn\nd\tnone very\\ soft\tc\n\tclass\tweight\nold\tnone\t3\nyoung\tvery soft\t2\nold\t?\t1\n"
    )
    assert database.rows() == [["age=old", "lens=none"], ["age=young", "lens=very soft"], ["age=old"]]
    assert database.weights.tolist() == [3, 2, 1]


@pytest.mark.parametrize("text", ["a,b\nc,d\nc,e\nd,e\n", "a,b\nd,s\ne,f\nd,e\n", "a,b\nc,d\nc\nd,e\n"])
def test_baskets_of_letters_are_not_oranges_types(load, text):
    assert load(text, header=False).rows() == load(text, input_format="basket").rows()
    assert load(text, input_format="basket").transactions == 4


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ARFF.format("{t}") + "t,t\n", "line 8 does not fit the 3 attributes"),
        (ARFF.format("{t}") + "{3 t}\n", "line 8 does not fit"),
        (ARFF.format("{t}") + "{0 t, 1\n", "line 8 does not fit"),
        (ARFF.format("{t}") + "t,f,t\n", "line 8 has 'f', which is no value of 'eggs'"),
        (ARFF.format("{t}") + "t,'t,t\n", "line 8 opens a quote"),
        (ARFF.format("{t}") + "t,t,t,{0.5}\n", "line 8 has the weight '0.5'"),
        (ARFF.format("{t}"), "no rows"),
        (ARFF.format("relational"), "line 4 is not an ARFF declaration"),
        ("@relation r\n@attribute a {t}\n", "no line @data"),
    ],
)
def test_a_faulty_arff_file_is_refused_by_its_line(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


@pytest.mark.parametrize("input_format", [None, "spmf"])
@pytest.mark.parametrize("end", ["-1 - 2", "-1-2", "-1 2", "-1 -3", "-1 \u22122", "", "-1 -2x"])
def test_a_broken_end_mark_is_refused_by_its_line(load, end, input_format):
    text = "1 -1 2 -1 -2\n" * 9 + f"1 -1 3 {end}\n" + "2 -1 3 -1 -2\n"
    with pytest.raises(InputError, match="line 10 has"):
        load(text, "a.txt", input_format=input_format)


def till(size, count=12):
    generator = random.Random(size)
    return [sorted(generator.sample(range(100, 100 + 2 * size), size)) for _ in range(count)]


@pytest.mark.parametrize("size", [3, 80])
@pytest.mark.parametrize(
    ("header", "row", "key", "item"),
    [
        ("", "2024-05-01,{0},{1},1.50", "2", "3"),
        ("", "{0}\t{1}\t{2}", "1", "2"),
        ("", "{3:10} {0:10} {1:10}", "2", "3"),
        ("", "{0};{1};{2}", "1", "2"),
        ("userId,movieId,rating\n", "{0},{1},{2}", "userId", "movieId"),
        ("user,track,plays\n", "u{0},{1},{2}", "user", "track"),
    ],
)
def test_long_form_is_named_by_its_columns(load, header, row, key, item, size):
    baskets = till(size)
    rows = [(n, good, good % 5 + 1, (n + 1) // 2) for n, basket in enumerate(baskets, 1) for good in basket]
    text = header + "".join(row.format(*each) + "\n" for each in rows)
    with pytest.raises(InputError, match=f"--transaction-column {key} --item-column {item}"):
        load(text, "a.txt")
    for options in {"transaction_column": key, "item_column": item}, {"input_format": "long"}:
        assert load(text, "a.txt", **options).rows() == [list(map(str, basket)) for basket in baskets]


def test_shuffled_long_form_is_told_by_pairs_that_never_repeat(load):
    rows = [f"{n}\t{good}\t{good % 5}\n" for n, basket in enumerate(till(30, 40), 100) for good in basket]
    random.Random(0).shuffle(rows)
    with pytest.raises(InputError, match="--transaction-column 1 --item-column 2"):
        load("".join(rows), "u.data")


@pytest.mark.parametrize(
    "text",
    [
        "cat,fish,flat\ndog,meat,house\ncat,meat,flat\ndog,meat,farm\ncat,fish,house\n",
        "pet,food,home\ndog,meat,house\ncat,fish,flat\ndog,meat,farm\ncat,fish,hut\n",
        "sunny hot no\nsunny mild no\nrainy mild yes\nrainy cool yes\ncloudy hot yes\n",
        "sunny,hot,no,no\nsunny,mild,yes,no\nrainy,mild,no,yes\nrainy,cool,yes,yes\ncloudy,hot,no,yes\n",
    ],
)
def test_a_table_of_five_rows_never_passes_for_baskets_in_silence(load, text):
    try:
        outcome = load(text, "a.txt").description
    except (QfmcWarning, InputError) as doubt:
        outcome = str(doubt)
    assert "table" in outcome or "--header" in outcome


def test_json_on_one_line_is_not_held_to_the_length_of_a_line(load, monkeypatch):
    monkeypatch.setattr(limits, "MAX_LINE_BYTES", 100)
    assert load(json.dumps(SHOP * 5000), "a.json").transactions == 20_000


def test_items_that_all_occur_once_get_a_warning(load):
    with pytest.warns(QfmcWarning, match="nearly every item occurs only once.*check that 'a0'"):
        assert load("".join(f"a{n},b{n}\nc{n}\n" for n in range(9))).transactions == 18


def test_nothing_frequent_gets_no_warning_if_no_layout_would_help(tmp_path):
    (tmp_path / "a.csv").write_text(BASKETS.format("jam"))
    assert len(qfmc.mine(tmp_path / "a.csv", "90%")) == 0


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (SILENT["ticks.arff"], {"header": False}),
        ("a,b\n1,0\n0,1\n", {"item_separator": ";"}),
        ("1 2\n2 3\n", {"item_separator": ";", "input_format": "fimi"}),
    ],
)
def test_a_reading_option_without_effect_is_named(load, text, options):
    with pytest.warns(QfmcWarning, match="(--no-header|--item-separator) has no effect"):
        load(text, "a.txt", **options)


def test_sparse_arff_rows_count_with_the_values_that_they_imply(load, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 8)
    rows = "{0 b}\n{1 b}\n{2 b}\n"
    with pytest.raises(qfmc.LimitError, match=r"3 rows of 3 attributes .* with \? as its first value"):
        load(ARFF.format("{a, b, c}") + rows, "data.arff")
    assert load(ARFF.format("{?, b, c}") + rows, "data.arff").names == ("bread=b", "eggs=b", "milk=b")
