"""Every remedy that a reader offers is pasted into a shell, and must work.

A new question needs a file here or in tests/cases/files that raises it, or the test fails.
"""

import ast
import csv
import random
import re
import shlex
import sys
from datetime import date, timedelta
from pathlib import Path

import openpyxl
import pytest

import sweep
from sweep.config.request import parse_overrides
from sweep.problems.inventory.sales.options import DemandFile
from sweep.support.questions import OpenQuestionsError
from sweep.tables.options import overrides
from tests.paths import CASES
from tests.sweep.helpers import write
from tests.sweep.remedies import follow_remedies, offered

SOURCE = Path(sweep.__file__).parent
READERS = [
    path for name in ("tables", "problems", "planning") for path in (SOURCE / name).rglob("*.py")
]
ASKING = ("ask", "ask_which", "question")
AWKWARD = ["Größe, alt", "a [b] (c)", "it's", 'the 5" one', "p+q", "`pwd` *", "色", "null!"]
DAYS = [date(2024, 1, 1) + timedelta(days) for days in range(14)]
LINKS = "supplier,node,lead_time\nMill,Depot,1\nDepot,A,1\nDepot,B,1\n"
HISTORY = ["network=file", "demand=history"]


def each(*tails):
    return [(day, shop, *tail) for day in DAYS for shop in "AB" for tail in tails]


# A header, rows, and the user's own words. Each of ?, ?? and ??? becomes an awkward name.
SALES = [
    ("date,store,?,qty", each(("??", 9), ("???", 1))),
    ("date,store,item,?,??,qty", each(*((p, n, n, 2) for p in ("???", "X") for n in "PQ"))),
    ("date,store,?,??", each((9, 1))),
    ("date,store,Qty Ordered,Qty Shipped,Status", each((9, 8, "??"), (1, 1, "Void"))),
    ("date,store,Revenue", each((10,))),
    ("date,store,Sales,Price", [(day, "A", 20 * day.day, 20) for day in DAYS]),
    ("date,store,Mvt,qty", each(("?", -9), ("??", -1), ("???", 30))),
    (
        "date,store,Status,Cancelled at,qty",
        each(("Sent", "", 5), ("Void", "", 1), ("?", DAYS[0], 1)),
    ),
    ("date,store,qty,UoM", each((4, "EA"), (1, "CS"))),
    ("date,store,site,qty", [(day, *shops, 1) for day in DAYS for shops in ("AB", "BA")]),
    ("date,store,qty", [*each((4,)), (DAYS[1], "?", 3), ("", "A", 1)]),
    ("date,store,qty", [(day, "?", 3) for day in DAYS]),
    ("date,qty", [(day, 3) for day in DAYS]),
    ("?,store,qty", [(day.day, "A", 3) for day in DAYS]),
    ("date,A,B,?", [(day, 1, day.day, 7) for day in DAYS]),
    ("date,A,B,Depot", [(day, 1, day.day, 1 + day.day) for day in DAYS]),
    ("date,store,qty", [*each((7,)), ("Sofa", "", ""), *each((3,))]),
    ("Week,store,qty", [(week, "A", qty) for week in range(1, 53) for qty in (2, 3)]),
    ("date,store,qty", each((7,)), "demand.product=Bolt"),
    ("date,store,item,qty", each(("X", 7), ("Y", 1)), "demand.product=X", "demand.products=sum"),
    ("date,store,qty", [(f"0{month}/01/2024", "A", 1) for month in range(1, 9)]),
    (
        "Month,store,qty",
        [(f"2024-0{month}", "A", 1) for month in range(1, 9)],
        "demand.period=week",
    ),
    (
        "Order date,Invoice date,A",
        [(day, DAYS[day.day // 2], 1) for day in DAYS for day in (day,)] + [(DAYS[0], DAYS[5], 1)],
    ),
    ("date,store,qty", [*each((7,)), ("Later", "A", 1)]),
    ("date,store,qty", each((7,)), "demand.header_row=99"),
    ("date,store,qty", [*each((7,)), (DAYS[1], "A", 90), (DAYS[5], "A", -90)]),
    ("date,store,item,qty", each(("X", 1), ("Z", 2))[:-3], "demand.products=sum"),
]
# Files that take the place of clean ones, and the user's own words.
OTHERS = [
    ({"sales.csv": "week;A\n1;1.250\n2;2.500"},),
    ({"sales.csv": "week,item,A\n1,Čerstvý rohlík,1\n2,Čerstvý rohlík,2".encode("cp1250")},),
    ({"sales.csv": dict.fromkeys(AWKWARD[2:4], (("week", "A"), (1, 2), (2, 3)))},),
    ({"sales.csv": "store,W1,W2,W3,W4*\nA,5,2,3,4"},),
    ({"links.csv": "supplier,node,Frist (T)\nMill,A,1"},),
    (
        {
            "links.csv": "supplier,node,lead_time\nMill,A,1",
            "stock.csv": "item,site,on hand\nX,W1,4",
        },
        "stock.path=stock.csv",
    ),
    ({"stock.csv": "item,node,Lager (Stk)\nX,A,4"}, "stock.path=stock.csv"),
    ({"links.csv": "supplier,node,lead_time\nMill,De-pot,1\nDe.pot,A,1"},),
    ({"links.csv": "supplier,node,lead_time,Ware\nMill,A,1,X\nMill,A,2,Z"},),
    ({"links.csv": "supplier,node,lead_time,Ware\nMill,A,1,\nMill,B,2,Z"},),
    (
        {"links.csv": "supplier,node,lead_time,Ware\nMill,A,1,X\nMill,A,2,Z"},
        *HISTORY,
        "demand.product=X",
    ),
    ({"nodes.csv": "node,MOQ,Min order qty\nA,1,2"}, "network.nodes_path=nodes.csv"),
]
WARNED = [
    ("date,store,item,qty", each(("X", 1), ("Z", 2))[:-1]),
    (
        "date,store,qty",
        [*each((7,)), *[(DAYS[1], "A", 13), (DAYS[5], "A", -13)] * 2, (DAYS[5], "A", 20)],
    ),
    ("date,store,qty", [(DAYS[n], "A", 1) for n in (0, 1, 5, 13)]),
    ("date,store,qty", [(DAYS[n], "A", 1) for n in (0, 2, 6, 12)]),
    ("date,Depot,A,B", [(day, 1, 1 + day.day, day.day) for day in DAYS]),
    ("date,store,item,qty", each(("X", 1), ("Z", 2), ("?", 3)), "demand.products=sum"),
    ("date,store,?", each((10,))),
    ("date,store,?,qty", [(*row, "XYZ"[n % 3], 1) for n, row in enumerate(each(()))]),
    ("date,store,Channel,qty", each(("Web", 7), ("Till", 3), ("?", 10))),
]


def written(tables):
    for seed, (header, rows, *words) in enumerate(tables):
        rng = random.Random(seed)
        names = dict(zip(("?", "??", "???"), rng.sample(AWKWARD, 3), strict=True))
        order = rng.sample(range(len(rows[0])), len(rows[0]))
        path = f"{seed} sales, {rng.choice(AWKWARD[:4])}.csv"
        with Path(path).open("w", encoding="utf-8", newline="") as file:
            table = [
                [names.get(row[at], row[at]) for at in order] for row in (header.split(","), *rows)
            ]
            csv.writer(file, delimiter=rng.choice(",;")).writerows(table)
        yield [f"network.path={write('links.csv', LINKS)}", f"demand.path={path}", *words]


def sales_commands():
    for number, files in enumerate(written(SALES)):
        ways = [["run", *HISTORY, *files, "--dry-run"], ["plan", "--dry-run", *files]]
        yield from ways if "demand.product=Bolt" in files else [ways[number in range(4, 18, 2)]]


def other_commands():
    for files, *words in OTHERS:
        clean = {"links.csv": LINKS, "sales.csv": "week,item,A\n1,X,1\n1,Z,1\n2,X,2\n2,Z,2"}
        for name, content in (clean | files).items():
            if isinstance(content, dict):
                book = openpyxl.Workbook(write_only=True)
                for title, rows in content.items():
                    sheet = book.create_sheet(title)
                    for row in rows:
                        sheet.append(row)
                book.save(name)
            else:
                Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        yield ["inspect", "network.path=links.csv", "demand.path=sales.csv", *words]


def case_commands():
    for folder in sorted((CASES / "files").iterdir()):
        for sales in folder.glob("sales.*"):
            nodes = [f"network.nodes_path={path}" for path in folder.glob("nodes.*")]
            yield [
                "inspect",
                f"network.path={folder / 'links.csv'}",
                *nodes,
                f"demand.path={sales}",
            ]


def calls(names):
    for path in READERS:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            called = getattr(node, "func", None)
            if getattr(called, "attr", getattr(called, "id", None)) in names:
                yield path, node


def test_every_question_is_met_and_every_remedy_works(command, monkeypatch):
    met, init = set(), OpenQuestionsError.__init__

    def recording(error, questions):
        frame = sys._getframe()
        while frame := frame.f_back:
            met.add((frame.f_code.co_filename, frame.f_lineno))
        init(error, questions)

    monkeypatch.setattr(OpenQuestionsError, "__init__", recording)
    # Each writes its files as its turn comes.
    for commands in (sales_commands, other_commands, case_commands):
        for words in commands():
            ended = command(*words)
            assert offered(ended.err) or commands is case_commands, (words, ended.err)
            for remedy in offered(ended.err):
                followed = command(*remedy)
                assert followed.status == 0, (ended.err, remedy, followed.err)
    unmet = [
        f"{path.name}:{call.lineno}"
        for path, call in calls(ASKING)
        if not any((str(path), line) in met for line in range(call.lineno, call.end_lineno + 1))
    ]
    assert not unmet, "no file here raises these questions"


def test_the_advice_of_a_warning_ends_it(command):
    for files in written(WARNED):
        warnings = re.findall(r"Warning: (.*)", command("inspect", *files).out)
        assert warnings, files
        for warning in warnings:
            advice = shlex.split(re.search(r"set (demand\..*)\.$", warning)[1])
            ended = command("inspect", *files, *advice)
            assert ended.status == 0 and warning not in ended.out


def test_no_refusal_offers_an_option_except_as_a_question():
    setting = re.compile(
        r"override\(|setting\(|(demand|network|levels|stock|group\})\.[\w{}]+=[^{]"
    )
    offers = [
        f"{path.name}:{call.lineno}"
        for path, call in calls(("refuse", "fault", "InputError"))
        if setting.search(ast.unparse(call))
    ]
    assert not offers


@pytest.mark.parametrize("option", ["demand_column", "product", "filter"])
def test_any_name_comes_through_the_grammar(option):
    for name in [
        *AWKWARD,
        "${z}",
        "$HOME",
        "007",
        "7",
        "1e3",
        "true",
        "null",
        "a=b",
        "'a'",
        "a\\b",
        "range(3)",
    ]:
        ((key, text),) = overrides(DemandFile(path="-"), "demand", {option: name}).items()
        (given,) = parse_overrides([f"{key}={text}"]).values(key)
        assert given.value is not None and str(given.value) == name


def test_all_questions_come_at_once_also_with_a_campaign_file(command):
    rows = [(*row, "EA") for row in each(("Sent", 3, 2), ("Void", 1, 1))] + [
        (DAYS[0], "C", "Sent", 5, 5, "EA")
    ]
    lines = [
        "date,store,Status,Qty Ordered,Qty Shipped,UoM",
        *(",".join(map(str, r)) for r in rows),
    ]
    write("sales.csv", "\n".join(lines))
    write("links.csv", LINKS)
    write("my plan.yaml", "network.path: links.csv\ndemand.path: sales.csv\n")
    message, ended = follow_remedies(command, "inspect", "my plan.yaml", "--json")
    assert "3 questions are open" in message
    assert [each.json()["files"][-1]["total"] for each in ended] == [84, 56, 112]
    with pytest.raises(sweep.InputError, match=r"add 'demand.demand_column=Qty Shipped', 'dem"):
        sweep.plan("my plan.yaml")


def test_an_answer_that_leads_to_a_fault_says_so(command):
    write("sales.csv", "week,store,Qty Ordered,Qty Shipped\n1,A,lots,2\n2,A,3,3\n3,A,3,3\n")
    files = f"network.path={write('links.csv', LINKS)}", "demand.path=sales.csv"
    message, ended = follow_remedies(command, "inspect", *files)
    assert len(ended) == 1 and re.search("'Qty Ordered' is the quantity.*row 2: 'lots'", message)


def test_a_question_about_one_product_is_asked_about_it_alone(command):
    rows = [
        f"{day},A,{item},{qty}" for day in DAYS for item, qty in zip("XYZ", (1, 2, -3), strict=True)
    ]
    write("sales.csv", "\n".join(["date,store,item,qty", *rows]))
    files = f"network.path={write('links.csv', LINKS)}", "demand.path=sales.csv"
    advice = re.search(r"Warning: .* set (demand\..*)\.", command("inspect", *files).out)[1]
    _, ended = follow_remedies(command, "inspect", *files, advice, "--json")
    assert ended[0].json()["files"][-1]["products"] == {"Z": 42}
