"""Ordinary files are read without options, and ambiguous ones name the option that settles them."""

import itertools
import random

import pytest

from qfmc.errors import InputError, QfmcWarning

pytestmark = pytest.mark.filterwarnings("error")

SHOP = [["bread", "milk"], ["eggs"], ["bread", "eggs", "milk"], ["eggs", "milk"]]
PAIRS = [(order, item) for order, basket in enumerate(SHOP, 101) for item in basket]


def lines(template, rows=PAIRS):
    return "".join(template.format(*row) + "\n" for row in rows)


def joined(rows, mark=","):
    return "".join(mark.join(map(str, row)) + "\n" for row in rows)


SHOP_FILES = {
    "ragged.csv": "milk,bread\neggs\nbread,eggs,milk\neggs,milk\n",
    "padded.csv": "milk,bread,\neggs,,\nbread,eggs,milk\n,,\neggs,milk,\n",
    "aligned.csv": "bread,,milk\n,eggs,\nbread,eggs,milk\n,eggs,milk\n",
    "repeats.csv": "milk,bread,milk\neggs,eggs\nbread,eggs,milk\neggs,milk,eggs,milk\n",
    "spaces.txt": ' milk , bread\neggs \n\nbread, eggs, milk\n "eggs" ,\u00a0milk\n',
    "tabs.tsv": "milk\tbread\neggs\nbread\teggs\tmilk\neggs\tmilk\n",
    "tab-padded.csv": "milk,\tbread\neggs\nbread,\teggs,\tmilk\neggs,\tmilk\n",
    "bars.data": "milk|bread\neggs\nbread|eggs|milk\neggs|milk",
    "declared.csv": "sep=:\nmilk:bread\neggs\nbread:eggs:milk\neggs:milk\n",
    "words.dat": "milk bread\neggs\nbread  eggs\tmilk \neggs milk\n",
    "words.csv": "milk bread\neggs\nbread eggs milk\neggs milk\n",
    "comments.dat": "# a shop, in May\nmilk bread\n#closed\neggs\n% rest\nbread eggs milk\neggs milk\n",
    "comments.csv": "# a shop, in May\nmilk,bread\neggs\nbread,eggs,milk\neggs,milk\n",
    "labelled.txt": "T1: milk bread\nT2: eggs\nT3: bread eggs milk\nT4: eggs milk\n",
    "names.spmf": "@CONVERTED_FROM_TEXT\n@ITEM=1=bread\n@ITEM=2=eggs\n@ITEM=3=milk\n1 3\n2\n1 2 3\n2 3\n",
    "slots.csv": "Item 1,Item 2,Item 3\nmilk,bread,\neggs,,\nbread,eggs,milk\neggs,milk,\n",
    "pandas.csv": ",0,1,2\n0,milk,bread,\n1,eggs,,\n2,bread,eggs,milk\n3,eggs,milk,\n",
    "pandas-bare.csv": "0,1,2\nmilk,bread,\neggs,,\nbread,eggs,milk\neggs,milk,\n",
    "one-name.csv": "Items\nmilk,bread\neggs\nbread,eggs,milk\neggs,milk\n",
    "numbered.csv": "1,milk,bread\n2,eggs\n3,bread,eggs,milk\n4,eggs,milk\n",
    "id-and-items.csv": "TID,Items\nT1,milk,bread\nT2,eggs\nT3,bread,eggs,milk\nT4,eggs,milk\n",
    "id-and-slots.csv": "tid,item1,item2,item3\n7,milk,bread,\n8,eggs,,\n9,bread,eggs,milk\n5,eggs,milk,\n",
    "sized.csv": "Item(s),Item 1,Item 2,Item 3\n2,milk,bread,\n1,eggs,,\n3,bread,eggs,milk\n2,eggs,milk,\n",
    "dated.csv": "date,item1,item2,item3\n1/5,milk,bread,\n1/5,eggs,,\n2/5,bread,eggs,milk\n2/5,eggs,milk,\n",
    "quoted-lines.csv": '"milk,bread"\n"eggs"\n"bread,eggs,milk"\n"eggs,milk"\n',
    "listed.csv": 'id,items\n1,"milk, bread"\n2,eggs\n3,"bread, eggs, milk"\n4,"eggs, milk"\n',
    "listed-semicolons.csv": "order_id,products\n1,milk;bread\n2,eggs\n3,bread;eggs;milk\n4,eggs;milk\n",
    "listed-spaces.csv": "tid,items\n1,milk bread\n2,eggs\n3,bread eggs milk\n4,eggs milk\n",
    "listed-after-tab.txt": "T1\tmilk,bread\nT2\teggs\nT3\tbread,eggs,milk\nT4\teggs,milk\n",
    "python-lists.csv": "id,bought,shop\n" + lines('{},"{}",x', enumerate(SHOP)),
    "python-lines.txt": lines("{}", [[basket] for basket in SHOP]),
    "braces.txt": "{milk, bread}\n{eggs}\n{bread, eggs, milk}\n{eggs, milk}\n",
    "fenced.csv": "```csv\nmilk,bread\neggs\nbread,eggs,milk\neggs,milk\n```\n",
    "arules.csv": '"","items"\n"1","{bread,milk}"\n"2","{eggs}"\n'
    '"3","{bread,eggs,milk}"\n"4","{eggs,milk}"\n',
    "long.csv": "order_id,product\n" + lines("{},{}"),
    "long-reversed.csv": "Item,Transaction\n" + lines("{1},{0}"),
    "long-wide.csv": "Date;Invoice No.;Product Name;Price\n" + lines("1.5.;{};{};1,50"),
    "long-two-names.csv": "order_id,product_id,product_name\n" + lines("{0},{1[0]}7,{1}"),
    "long-german.csv": "Bestellnummer;Artikel;Menge\n" + lines("{};{};1"),
    "long-customers.csv": "customer_id,item\n" + lines("{},{}"),
    "long-unknown.csv": "who,what\n" + lines("{},{}"),
    "long-bare.csv": lines("{},{}"),
    "long-spaces.txt": lines("{} {}"),
    "long-indexed.csv": ",order,item\n" + lines("{0},{1[0]},{1[1]}", enumerate(PAIRS)),
    "long-titled.csv": "Sales in May,\nExported,2024-06-01\n,\norder_id,product\n" + lines("{},{}"),
    "long-joined.csv": "tid,item\n" + lines("{},{}", PAIRS[:3]) + "tid,item\n" + lines("{},{}", PAIRS[3:]),
    "long-total.csv": "order,item,qty\n" + lines("{},{},1") + "Total,,8\n",
    "long-markdown.txt": "| order | item |\n|---|---|\n" + lines("| {} | {} |"),
    "one-hot.csv": "bread,eggs,milk\n1,0,1\n0,1,0\n1,1,1\n0,1,1\n",
    "one-hot.txt": "bread eggs milk\n1 0 1\n0 1 0\n1 1 1\n0 1 1\n",
    "one-hot-floats.csv": ",bread,eggs,milk\n0,1.0,,1.0\n1,,1.0,\n2,1.0,1.0,1.0\n3,,1.0,1.0\n",
    "one-hot-words.csv": "bread,eggs,milk\nTrue,False,TRUE\nfalse,true,False\n"
    "True,True,True\nFalse,True,True\n",
    "one-hot-marks.csv": "who;bread;eggs;milk\nAnn;x;;x\nBo;;X;\nCy;x;x;x\nDi;;x;x\n",
    "one-hot-ids.csv": "bread,eggs,milk,TID\n1,0,1,7\n0,1,0,8\n1,1,1,9\n0,1,1,10\n",
    "one-hot-titled.csv": "My shop\nbread,eggs,milk\n1,0,1\n0,1,0\n1,1,1\n0,1,1\n",
    "one-hot-r.txt": '"bread" "eggs" "milk"\n"1" 1 0 1\n"2" 0 1 0\n"3" 1 1 1\n"4" 0 1 1\n',
    "one-hot-dummies.csv": "order,bread,eggs,milk\n"
    + joined([order, *(int(item == name) for name in SHOP[2])] for order, item in PAIRS),
    "lists.json": '[["milk","bread"],["eggs"],["bread","eggs","milk"],["eggs","milk",null]]',
    "wrapped.json": '{"shop":"A","transactions":'
    '[["milk","bread"],["eggs"],["bread","eggs","milk"],["eggs","milk"]]}',
    "keyed.json": '{"a":["milk","bread"],"b":["eggs"],"c":["bread","eggs","milk"],"d":["eggs","milk"]}',
    "records.jsonl": lines('{{"order_id": {}, "product": "{}"}}'),
    "nested.jsonl": joined(
        [f'{{"id": 1, "items": {[{"name": item, "qty": 2} for item in basket]}}}'.replace("'", '"')]
        for basket in SHOP
    ),
    "flags.jsonl": '{"milk":1,"bread":1}\n{"eggs":true}\n{"bread":1,"eggs":1,"milk":1}\n{"eggs":1,"milk":1}',
}


@pytest.mark.parametrize("name", SHOP_FILES)
def test_each_way_of_keeping_the_shop_reads_the_same(load, name):
    assert load(SHOP_FILES[name], name).rows() == SHOP


@pytest.mark.parametrize(
    ("name", "text", "rows"),
    [
        ("a.csv", "a,b\nb,c\nc,a\n", [["a", "b"], ["b", "c"], ["a", "c"]]),
        ("a.csv", "milk,bread\nmilk,eggs\n", [["bread", "milk"], ["eggs", "milk"]]),
        ("a.csv", "tea,jam\n", [["jam", "tea"]]),
        ("a.csv", "I1,I2,I5\nI2,I4\nI2,I3\n", [["I1", "I2", "I5"], ["I2", "I4"], ["I2", "I3"]]),
        ("a.csv", "1,2,3\n2,3\n3,4\n", [["1", "2", "3"], ["2", "3"], ["3", "4"]]),
        ("a.csv", "0,1,2\n4,5,6.0\n5,4,\n", [["4", "5", "6"], ["4", "5"]]),
        ("a.csv", "NA,null,007\n7,NA\n007\n", [["007", "NA", "null"], ["7", "NA"], ["007"]]),
        ("a.csv", "whole milk\nbread\nwhole milk\n", [["whole milk"], ["bread"], ["whole milk"]]),
        ("a.csv", "product\ntea\njam\n", [["tea"], ["jam"]]),
        ("a.csv", "ticket,tea\ntea,jam\njam\n", [["tea", "ticket"], ["jam", "tea"], ["jam"]]),
        (
            "a.csv",
            "milk, 1 l;tea\ntea;jam\nmilk, 1 l\n",
            [["milk, 1 l", "tea"], ["jam", "tea"], ["milk, 1 l"]],
        ),
        (
            "a.csv",
            'a;b,c\nc,d\nd,c\n"x\ny",12" pan\n',
            [["a;b", "c"], ["c", "d"], ["c", "d"], ['12" pan', "x\ny"]],
        ),
        ("a.txt", '"whole milk" tea\ntea\n', [["tea", "whole milk"], ["tea"]]),
        ("a.txt", "#ai #ml\n#ml\n@bo #ai\n", [["#ai", "#ml"], ["#ml"], ["#ai", "@bo"]]),
        ("a.dat", "0 1\n1\n0\n0 1\n", [["0", "1"], ["1"], ["0"], ["0", "1"]]),
        ("a.dat", "0 1\n0 1\n", [["0", "1"], ["0", "1"]]),
        ("a.dat", "1 0 1\n0 0 0\n0 1 1\n", [["1", "3"], [], ["2", "3"]]),
        ("a.dat", "1 2\n2\t3 4\n@note\n3\n", [["1", "2"], ["2", "3", "4"], ["3"]]),
        ("a.dat", "My data, 2024\n1 2\n2 3\n3\n", [["1", "2"], ["2", "3"], ["3"]]),
        ("a.csv", "7,1,30\n1,0,1\n0,0,0\n", [["7", "30"], []]),
        ("a.csv", "a,b\nx,\n,\nx,x\n", [["a"], [], ["a", "b"]]),
        ("a.csv", "id,color,size\n1,red,S\n2,red,\n", [["color=red", "size=S"], ["color=red"]]),
        ("a.csv", "color,size\nred,S\nblue,M\n", [["color=red", "size=S"], ["color=blue", "size=M"]]),
        ("a.csv", "p,q\n1,2\n2,2\n2,1\n", [["p=1", "q=2"], ["p=2", "q=2"], ["p=2", "q=1"]]),
        ("a.csv", "Q1,Q2\n1,2\n2,2\n1,1\n", [["Q1=1", "Q2=2"], ["Q1=2", "Q2=2"], ["Q1=1", "Q2=1"]]),
        ("a.csv", "1,tea\n2,jam\n2,rye\n3,jam\n3,rye\n", [["tea"], ["jam", "rye"], ["jam", "rye"]]),
        ("a.csv", "order,item\r\r\n1,tea\r\r\n1,jam\r\r\n", [["jam", "tea"]]),
        ("a.csv", "soy milk,tea\nsoy\u00a0milk\n", [["soy milk", "tea"], ["soy milk"]]),
        ("a.jsonl", '["a", "b"]\n', [["a", "b"]]),
        ("a.json", "[[1, 2.0], [], [2]]", [["1", "2"], [], ["2"]]),
    ],
)
def test_small_files(load, name, text, rows):
    assert load(text, name).rows() == rows


GRADES = [
    [*row, "good" if row[0] == row[1] else "poor"]
    for row in itertools.product(["low", "mid", "high"], ["low", "mid", "high"], ["2", "4"])
]


@pytest.mark.parametrize("mark", ",;\t| ")
@pytest.mark.parametrize("header", [["price", "upkeep", "doors", "verdict"], ["a", "b", "c", "d"], None])
def test_a_value_is_a_different_item_in_each_column(load, mark, header):
    names = header or ["col1", "col2", "col3", "col4"]
    database = load(joined([header] * bool(header) + GRADES, mark), "grades.data")
    assert [set(row) for row in database.rows()] == [set(map("{}={}".format, names, row)) for row in GRADES]
    assert ("with a header" if header else "no header") in database.description


@pytest.mark.parametrize("order", [list, sorted])
@pytest.mark.parametrize(("goods", "size", "count"), [(5, 2, 12), (6, 3, 30), (40, 4, 25), (500, 5, 300)])
def test_baskets_of_equal_length_are_not_a_table(load, order, goods, size, count):
    generator = random.Random(goods)
    rows = [order(generator.sample([f"good {n}" for n in range(goods)], size)) for _ in range(count)]
    assert [set(row) for row in load(joined(rows)).rows()] == [set(row) for row in rows]


LIKERT = joined(itertools.product("123", repeat=3))
TRIPS = "origin,goal\n" + joined(list(itertools.permutations("ABCD", 2)) * 2)
MEMBERS = "Member_number,Date,itemDescription\n1,May,tea\n1,May,jam\n1,June,tea\n2,May,jam\n"
RETAIL = "InvoiceNo,StockCode,Description\n1,A1,tea\n1,B2,jam\n2,A1,green tea\n"


@pytest.mark.parametrize(
    ("text", "option", "options", "transactions"),
    [
        (LIKERT, "--input-format table", {"input_format": "table"}, 27),
        (TRIPS, "--header", {"input_format": "table"}, 24),
        ("tea,jam\nmilk,rye\nmilk,ham\n", "--no-header", {"header": False}, 3),
        (MEMBERS, "--transaction-column", {"transaction_column": "Member_number,Date"}, 3),
        (RETAIL, "--item-column", {"item_column": "stockcode"}, 2),
        ("order_id,what,qty\n1,a,1\n1,b,1\n2,a,1\n", "--item-column", {"item_column": "what"}, 2),
        (lines("{},{},3"), "--transaction-column", {"transaction_column": 1, "item_column": 2}, 4),
        (
            lines("{},{}", [(o, len(i) + ord(i[0])) for o, i in PAIRS]),
            "--item-column",
            {"input_format": "long"},
            4,
        ),
        ("a,b,c\n2,0,0\n0,1,3\n0,0,1\n", "--input-format one-hot", {"input_format": "one-hot"}, 3),
        ("a,b,c\n1,1,0\n1,oops,1\n1,0,1\n", "line 3 has 'oops' in column 'b'", {"input_format": "table"}, 3),
        ("day,a,b,c\nMo,1,1,0\nMo,1,0,1\n", "--input-format one-hot", {"input_format": "one-hot"}, 2),
        ('"Milk, whole"\n"Tea, green"\n', "--item-separator", {"item_separator": "none"}, 2),
        ("a;b,c\nb,a,d;c;e\nc,d,e,f;a;b;g\n", "--delimiter", {"delimiter": "semicolon"}, 3),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(load, text, option, options, transactions):
    with pytest.raises(InputError, match=option):
        load(text)
    assert load(text, **options).transactions == transactions


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "empty"),
        (" \n,,\n", {}, "empty"),
        ("order_id,product\n", {}, "a header and no data"),
        ('a,b\nc,"d\ne,f\n', {}, "line 2 opens a quote"),
        ('a,"b\nc,"d"\ne,f\n', {}, "line 1 opens a quote"),
        ("order,item\n1,a\n1,b\n,c\n", {}, "line 4 has nothing in the transaction column 'order'"),
        ("order,item\n" + lines("{},{}") + "9,milk, whole\n", {}, "line 10 has more cells than the header"),
        ("order,item\n1,a\n", {"item_column": "itme"}, "did you mean 'item'"),
        ("order,item\n1,a\n", {"item_column": "item", "transaction_column": 2}, "same column"),
        ("1 2 #SUP: 3\n", {}, "mined itemsets"),
        ('[["a"], ["b"', {}, "line 1, column 13"),
        ('{"t1": ["a"], "t1": ["b"]}', {}, "twice"),
        ("a,b\n", {"input_format": "onehott"}, "did you mean 'one-hot'"),
        ("a,b\n", {"delimiter": "::"}, "one character"),
        ("a,b\n", {"sheet": 1}, "xlsx"),
    ],
)
def test_a_faulty_file_or_option_is_refused_with_its_cause(load, text, options, message):
    with pytest.raises(InputError, match=message):
        load(text, **options)


@pytest.mark.parametrize(
    ("text", "warning", "rows"),
    [
        ("1 2 -1 3 -1 -2\n2 -1 2 -1 -2\n", "sequence", [["1", "2", "3"], ["2"]]),
        ("<0> 1 -1 <1> 2 -1 -2\n", "sequence", [["1", "2"]]),
        ("@ITEM=1=a\n@ITEM=-1=|\n1 -1 2 -1 -2\n", "sequence", [["2", "a"]]),
        ("1[4] 2[1] -1 -2 SUtility:5\n", "sequence", [["1", "2"]]),
        ("3:5:5\n1 2:9:4 5\n", "utility", [["3"], ["1", "2"]]),
        ("a,b,c\nb,NA,NA\nc,a,NA\n", "padding", [["a", "b", "c"], ["b"], ["a", "c"]]),
        ("order,items\n1,a;b\n1,c\n", "--item-separator", [["a;b", "c"]]),
        ("Corner shop\n\na,b\nb\n", "title", [["a", "b"], ["b"]]),
        ("Sales report\na,b\nb\n", "title", [["a", "b"], ["b"]]),
        ("Tea,jam\ntea\njam\n", "--merge-case", [["jam", "Tea"], ["tea"], ["jam"]]),
    ],
)
def test_a_guess_comes_with_a_warning(load, text, warning, rows):
    with pytest.warns(QfmcWarning, match=warning):
        assert load(text, "data.txt").rows() == rows


def test_options_overrule_the_evidence(load):
    assert load("Sales report\na,b\nb\n", skip_rows=0).transactions == 3
    assert load("a,b\nb,c\nc\n", skip_rows=1).transactions == 2
    assert load("1 0 1\n0 0 0\n", input_format="fimi").rows() == [["0", "1"], ["0"]]
    assert load("tid,item\n1,a\n", input_format="basket", header=False).names == ("1", "a", "item", "tid")
    assert load("Tea,jam\ntea\ntea\n", merge_case=True).rows() == [["jam", "tea"], ["tea"], ["tea"]]


def test_the_description_says_what_was_used_and_left_out(load):
    assert load(SHOP_FILES["long-titled.csv"]).description == (
        "long form, with a header, comma-separated, title 'Sales in May' skipped, "
        "transactions by column 'order_id', items from column 'product': 4 transactions, 3 items"
    )
    assert "\x1b" not in load("\x1b[2J Shop\norder,item\n1,a\n1,b\n").description
