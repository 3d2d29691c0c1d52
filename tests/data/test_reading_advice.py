"""Whoever follows the advice of a message gets the data read, and is not told the same again."""

import ast
import io
import re
import shlex
import traceback
import warnings
from pathlib import Path

import openpyxl
import pytest
from scipy import sparse

import qfmc
from qfmc.data.reading import read_to_mine
from qfmc.errors import InputError

DATA = Path(qfmc.data.__file__).parent
PAIRS = [(order, item) for order in range(1, 7) for item in (70, 80 + order % 2)]
LONG = "".join(f"{order},{item}\n" for order, item in PAIRS)
KEYS = "--transaction-column 1 --item-column 2"
TABLE, BASKET, ONE_HOT, FIMI = (f"--input-format {name}" for name in ("table", "basket", "one-hot", "fimi"))
VOTES = "@relation r\n@attribute a {n,y}\n@attribute b {n,y}\n@attribute c {p,q}\n@data\ny,n,p\nn,y,q\n"


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


# The data, the options that it is first read with, and each way to follow the advice with its transactions.
ADVICE = [
    ("order_id,product\n", "", {"--no-header": 1}),
    ("tea,jam\nmilk,rye\nmilk,ham\n", "", {"--header": 2, "--no-header": 3}),
    ("p,q,r\n" + "a,b,c\nb,a\nc\nc,a\n" * 30, "", {"--header": 120, "--no-header": 121}),
    (
        "film,kinds\nAl,a|b\nBo,b|c\nCy,c|a\n",
        "",
        {"--header": 3, "--no-header": 4},
    ),
    ("order,invoice,item\n1,7,a\n1,8,b\n2,8,a\n", "", {"--transaction-column order": 2}),
    ("InvoiceNo,StockCode,Description\n1,A1,tea\n1,B2,jam\n2,A1,rye\n", "", {"--item-column StockCode": 2}),
    ("p,q\n['a'],['b']\n['c'],['b']\n", "--header", {"--item-column p": 2, TABLE: 2}),
    ("order,item,shop\n1,a,x\n2,b,x\n", "", {"--input-format long": 2, TABLE: 2}),
    ("order_id,what,qty\n1,a,1\n1,b,1\n2,a,1\n", "", {"--item-column what": 2, TABLE: 3}),
    ("Member,Date,item\n1,May,a\n1,May,b\n1,June,a\n", "", {"--transaction-column Member,Date": 2, TABLE: 3}),
    (
        "p,q,r\n1,a b,x\n1,b,x\n2,a,x\n",
        "--item-column q",
        {"--transaction-column p": 2, "--item-separator space": 3},
    ),
    (LONG, "", {f"{KEYS} --no-header": 6, TABLE: 12, BASKET: 12}),
    (
        "u id,v id,n\n" + LONG.replace("\n", ",1\n"),
        "",
        {"--transaction-column 'u id' --item-column 'v id'": 6, TABLE: 12},
    ),
    (LONG.replace(",", " ").replace("\n", " 1\n"), "", {f"{KEYS} --no-header": 6, FIMI: 12}),
    (LONG.replace(",", " "), "", {f"{KEYS} --no-header": 6, FIMI: 12}),
    (LONG, "--transaction-column 1 --item-column 1", {KEYS: 6}),
    (LONG, "--item-column item", {"--item-column 2": 6}),
    ("order,item\n1,a\n1,b\n", "--item-column itme", {"--item-column item": 1}),
    ("order,item,item\n1,a,x\n1,b,y\n", "--item-column item", {"--item-column 2": 1}),
    ("1:a\n1:b\n", "--input-format csv --delimiter , --transaction-column 1", {"--delimiter :": 1}),
    ("2:a\n1:b\n", "--input-format basket --delimiter , --weight-column 1", {"--delimiter :": 2}),
    ("order,item\n" + LONG + "9,milk, whole\n", "", {BASKET: 13}),
    ('"Milk, whole"\n"Tea, green"\n', "", {"--item-separator ,": 2, "--item-separator none": 2}),
    ("id,items\n1,whole milk\n2,green tea\n", "", {"--item-separator space": 2, "--item-separator none": 2}),
    ("order,items\n1,a;b\n1,c\n", "", {"--item-separator ;": 1}),
    ("id,title,kinds\n1,Al,a|b\n2,Bo,b|c\n3,Cy,c|a\n", "", {TABLE: 3}),
    ('items,count\n"a,b",5\n"b,c",2\n', "", {"--weight-column count": 2}),
    ('"a,b",5\n"b,c",2\n"c,a",2\n', "--no-header", {"--weight-column 2": 3}),
    ("a,b,c\n2,0,0\n0,1,3\n0,NA,1\n", "", {ONE_HOT: 3, TABLE: 3}),
    ("a,b,c\n1,1,0\n1,oops,1\n1,0,1\n", "", {TABLE: 3}),
    ("a,b,c\n1,1,0\n1,oops,1\n1,0,1\n", ONE_HOT, {TABLE: 3}),
    ("day,a,b,c\nMo,1,1,0\nMo,1,0,1\n", "", {ONE_HOT: 2, TABLE: 2}),
    ("a,b,c\n1,NA,0\n0,1,1\n", "", {TABLE: 2}),
    ("order,a,b\n1,2,0\n2,0,3\n3,1,0\n", "", {TABLE: 3}),
    (VOTES, "", {TABLE: 2}),
    ("a,b,c\nb,NA,NA\nc,a,NA\n", "", {BASKET: 3}),
    ("".join(f"{a},{b},{c}\n" for a in "123" for b in "123" for c in "123"), "", {BASKET: 27, TABLE: 27}),
    (
        "a x p\nb x q\na y p\nb y r\nc x q\n",
        "",
        {f"{TABLE} --no-header": 5, f"{TABLE} --header": 4, BASKET: 5},
    ),
    ("a:2 b:1\na:3\nb:2 c:1\n", "", {"--no-amounts": 3}),
    ("a=2,b\na\nb=3,c\n", "", {"--amounts": 3}),
    ("Shop\n\na,b\nb\n", "", {"--skip-rows 1": 2}),
    ("Sales report\na,b\nb\n", "", {"--skip-rows 0": 3}),
    ("a,b\nb\nWeek 2\na\na,b\n", "", {"--skip-rows 0": 5}),
    ("p,q\nkg,cm\n5,7\n6,7\n5,8\n", "", {"--skip-rows 0": 5}),
    ("a;b,c\nb,a,d;c;e\nc,d,e,f;a;b;g\n", "", {"--delimiter semicolon": 3, "--delimiter comma": 3}),
    ("a b\nb c\nc a\na,b c\n", "", {"--delimiter space": 4, "--delimiter comma": 4}),
    ("whole milk\ngreen tea\nrye\nwhole milk\n", "", {"--delimiter comma": 4, FIMI: 4}),
    ("a;b\nb\n", f"{FIMI} --delimiter ;", {BASKET: 2}),
    ("1 2 3\n2 3\n" * 5 + "1 2 x\n", "", {FIMI: 11}),
    ("1 -1 -2\n2 -1 -2\n3 -1 - 2\n", "", {FIMI: 3}),
    ("1 2:9:4 5\n2:3:3\n", "", {"--min-utility 5": 2}),
    ('{"a,b\nb\n', "", {"--input-format csv": 2}),
    ("Tea,jam\ntea\njam\n", "", {"--merge-case": 3}),
    ("a+b+" * 3000 + "\nb+c\n", "", {"--delimiter +": 2, "--item-separator +": 2}),
    ("ab+" * 50_000 + ",\nb,c\n", "", {"--delimiter +": 2}),
    ("".join(f"a{n}+b+c\n" for n in range(12)), "", {f"{BASKET} --item-separator +": 12}),
    ("a+b\na+c\nd+a\n", "--min-support 2", {f"{BASKET} --item-separator +": 3}),
    ("ann,tea,1\nbo,tea,2\nann,jam,3\nbo,jam,4\n", "--no-header --min-support 100%", {KEYS: 2}),
    ("čaj,a\na\n".encode("cp1250"), "", {"--encoding cp1250": 2}),
    ("ť,a\na\n".encode("cp1250"), "", {"--encoding cp1250": 2}),
    ("é,a\na\n".encode("cp1252"), "--encoding utf-8", {"--encoding cp1252": 2}),
    ("a,b\nb\n".encode("utf-32-le"), "", {"--encoding utf-32-le": 2}),
    (workbook(one=[["a", "b"], ["b"]], two=[["a", "c"]]), "", {"--sheet one": 2, "--sheet 3": 1}),
    (workbook(one=[["a", "b"], ["b"]], notes=[["c"]]), "", {"--sheet notes": 1}),
    (workbook(one=[["a", "b"], ["b"]]), "--sheet on", {"--sheet one": 2}),
    ([["a", "b", "c"], [1, 1, 0], [0, 0, 1], [1, 1, 1]], "", {"--header": 3}),
    ([(order, f"{item} g") for order, item in PAIRS], "", {"--input-format long": 6}),
    (["a b", "b"], "", {"--item-separator space": 2}),
    ({"p": ["a", "a"], "q": ["b", "c"]}, "", {BASKET: 2, TABLE: 2}),
    (sparse.csr_matrix([[2, 0], [1, 1]]), "", {ONE_HOT: 2}),
    (sparse.csr_matrix([[0.5, 0], [1, 1]]), "", {"--uncertain": 2}),
    ("a b:0.5 0.2\nb:0.1\n", "", {"--uncertain": 2}),
    ("a b:0.7:0.5 0.2\nb:0.1:0.1\n", "", {"--uncertain": 2}),
    ("a(0.5) b(0.2)\nb(0.1)\n", "", {"--uncertain": 2}),
    ("order,item,prob\n1,a,0.5\n1,b,1\n2,a,0.2\n", "", {"--uncertain": 2}),
    ("a,b\n0.5,0.1\n0.2,0.9\n", "", {"--uncertain": 2}),
    ("order,item,qty\n1,a,1\n1,b,1\n2,a,-1\n", "", {"--no-amounts": 2}),
    ("order,item,kpl\nS/1,a,1\nS/1,b,1\nS/2,a,1\nS/3,a,-1\n", "", {"--amounts": 2}),
    ("1 2|7\n2 3|4\n1 3|5\n", "", {"--delimiter bar": 3}),
    ("1 1 2 7 8\n2 2 1 7\n3 3 2 8 9\n4 4 1 9\n", "", {BASKET: 4}),
    ("1,a,b\n1,b\n2,b,c,a\n2,c\n3,a,c\n", "", {f"--transaction-column 1 {BASKET}": 3, BASKET: 5}),
    ("1 a b\n1 b\n2 b c a\n2 c\n3 a c\n", "", {f"--transaction-column 1 {BASKET}": 3, BASKET: 5}),
]
# These name an option only to say that it is at fault or of no use, and offer none to give.
COMPLAINTS = re.compile(r"is for xlsx|weighs whole transactions")


def keywords(flags):
    options = {}
    for flag, value in re.findall(r"--([a-z-]+)((?: (?!--)(?:'[^']*'|\S+))?)", flags):
        name = flag.removeprefix("no-").replace("-", "_")
        options[name] = shlex.split(value)[0] if value else not flag.startswith("no-")
    if options.pop("min_utility", None):
        options["utilities"] = True
    return options | ({"skip_rows": int(options["skip_rows"])} if "skip_rows" in options else {})


def attempt(data, flags):
    """The database or None, and each message by the file and the line that gave it."""
    options, database, said = keywords(flags), None, {}
    source = (
        io.StringIO(data) if isinstance(data, str) else io.BytesIO(data) if isinstance(data, bytes) else data
    )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            database = read_to_mine(source, options.pop("min_support", None), **options)
        except InputError as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            said[Path(frame.filename), frame.lineno] = str(error)
    return database, said | {(Path(each.filename), each.lineno): str(each.message) for each in caught}


@pytest.mark.parametrize(("data", "given", "ways"), ADVICE, ids=range(len(ADVICE)))
def test_advice_works_when_it_is_followed(data, given, ways):
    _, said = attempt(data, given)
    assert said
    for way, transactions in ways.items():
        flag = way.split()[0]
        advice = {place for place, message in said.items() if flag in message}
        assert advice, said
        database, again = attempt(data, f"{given} {way}")
        assert database is not None, again
        assert database.transactions == transactions
        assert not advice & again.keys(), again


def test_every_message_that_names_an_option_is_followed_above():
    followed = {place for data, given, _ in ADVICE for place in attempt(data, given)[1]}
    missed = []
    for path in DATA.rglob("*.py"):
        if path.name not in (
            "options.py",
            "min_support.py",
        ):  # each shows the values that its own option takes
            for node in ast.walk(ast.parse(path.read_text())):
                speaks = isinstance(node, ast.Call) and ast.unparse(node.func) == "warn"
                text = ast.unparse(node) if speaks or isinstance(node, ast.Raise) else ""
                if re.search(r"--[a-z]", text) and not COMPLAINTS.search(text):
                    missed += [text] * ((path, node.lineno) not in followed)
    assert not missed
