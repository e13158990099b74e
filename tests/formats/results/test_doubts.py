"""Whatever else a file says of an edge keeps its pass from counting in silence."""

import re
import shlex
from pathlib import Path

import openpyxl
import pytest
from openpyxl.comments import Comment

from orchestrator import Campaign, InputError, read_graph
from orchestrator.graph import Label
from tests.commands import Cli

POOL = "donor,paired_recipient,recipient\nD1,R1,R2\nD2,R2,R1\n"
BOTH_PASS = "donor,recipient,crossmatch\nD1,R2,neg\nD2,R1,neg\n"


@pytest.fixture
def passes(embedded, tmp_path, monkeypatch):
    """Records these files or texts, and gives the donors whose arc has passed."""
    monkeypatch.chdir(tmp_path)
    Path("pool.csv").write_text(POOL)
    campaign = Campaign.start(embedded, "c", read_graph("pool.csv"), p=0.7, max_cycle=3)
    campaign.next_round()

    def record(*files, **reading):
        paths = [one if isinstance(one, Path) else Path(f"{n}.csv") for n, one in enumerate(files)]
        for path, text in zip(paths, files, strict=True):
            if isinstance(text, str):
                path.write_text(text)
        return [donor for donor, _ in campaign.record(paths, dry_run=True, **reading).realized]

    return record


def workbook(sheets=(), comments=()):
    book = openpyxl.Workbook()
    for line in BOTH_PASS.split():
        book.active.append(line.split(","))
    for cell, text in dict(comments).items():
        book.active[cell].comment = Comment(text, "lab")
    for name, text in dict(sheets).items():
        sheet = book.create_sheet(name)
        for line in text.split():
            sheet.append(line.split(","))
    book.save("lab.xlsx")
    return Path("lab.xlsx")


@pytest.mark.parametrize(
    "remark",
    [
        *("FXM+", "CDC+", "flow +", "repeat B+", "Bpos", "no longer compatible", "not negative"),
        *("did not pass", "failure", "false negative", "ABOi", "do not transplant", "equivocal"),
        *("B cell pending", "flow not done", "wrong sample", "entered in error", "preliminary"),
    ],
)
def test_a_remark_that_casts_doubt_is_refused_until_it_is_ruled_out(passes, remark):
    text = f"donor,recipient,crossmatch,comment\nD1,R2,neg,{remark}\nD2,R1,neg,\n"
    with pytest.raises(InputError, match=r"line 2.*goes against a pass"):
        passes(text)
    assert passes(text, ignore="comment") == ["D1", "D2"]


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        *((name, "equivocal") for name in ("Flow", "B", "Repeat", "AHG", "Conclusion")),
        *(("Flow", cell) for cell in ("pending", "weak", "2+", "ND")),
        ("Valid", "no"),
        ("Repeat required", "yes"),
    ],
)
def test_a_column_in_which_no_cell_is_a_clear_result_still_counts(passes, name, cell):
    with pytest.raises(InputError, match=f'the column "{name}"'):
        passes(f"donor,recipient,crossmatch,{name}\nD1,R2,neg,{cell}\nD2,R1,neg,{cell}\n")


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("Flow operator", "Jo"),
        ("Donor blood group", "B+"),
        ("ABO", "B pos"),
        ("comment", "surgery date pending"),
        ("comment", "avoid Fridays"),
        ("flow", "12.5"),
    ],
)
def test_a_cell_that_is_about_something_else_is_no_obstacle(passes, name, cell):
    text = f"donor,recipient,crossmatch,{name}\nD1,R2,neg,{cell}\nD2,R1,neg,{cell}\n"
    assert passes(text) == ["D1", "D2"]


@pytest.mark.parametrize(
    "table",
    [
        "T,B\nD1,R2,neg,pending\nD2,R1,neg,pending",
        "T cell,B cell,T cell,B cell\nD1,R2,neg,neg,neg,pos\nD2,R1,neg,neg,,neg",
    ],
)
def test_the_advice_names_every_test(passes, table):
    Path("lab.csv").write_text(f"donor,recipient,{table}\n")
    line = "record", "c", "lab.csv", "--store", "embedded.db"
    [advice] = re.findall(r"as in (.*)\. All", Cli()(*line, status=2).stderr)
    assert Cli().json(*line, *shlex.split(advice))["pass_rate"] in (None, 0)


@pytest.mark.parametrize(
    "text",
    [
        BOTH_PASS + "\nNote: D1/R2 repeat was positive,,\n",
        BOTH_PASS + ",D1-R2 positive,\n",
        "D1-R2 B cell positive on repeat\n" + BOTH_PASS,
        BOTH_PASS + "d1,r2,pending\n",
        "donor,recipient,crossmatch\nD1,R2,neg\n,,pending\nD2,R1,neg\n",
    ],
)
def test_a_row_that_names_no_edge_is_searched(passes, text):
    with pytest.raises(InputError, match="goes against a pass"):
        passes(text)


def test_a_note_about_no_edge_in_particular_gets_a_warning(passes, caplog):
    assert passes(BOTH_PASS + "* B cell positive on repeat,,\n") == ["D1", "D2"]
    assert "B cell positive on repeat" in caplog.text


@pytest.mark.parametrize(
    "extras",
    [
        {"comments": {"C2": "T-/B+"}},
        {"comments": {"C1": "D1/R2 positive on repeat"}},
        {"sheets": {"Positive crossmatches": "donor,recipient D1,R2"}},
        {"sheets": {"Repeat": "Pair,Flow D1-R2,pos"}},
    ],
)
def test_comments_and_other_sheets_are_searched(passes, extras):
    with pytest.raises(InputError, match="goes against a pass"):
        passes(workbook(**extras))


@pytest.mark.parametrize("second", ["D1,R2,B,", "D1,R2,B cell,NA", ",,B,pending"])
def test_with_a_row_for_each_test_all_must_pass(passes, second):
    text = f"donor,recipient,test,crossmatch\nD1,R2,T,neg\n{second}\nD2,R1,T,neg\n,,B,neg\n"
    assert passes(text, fill_down=True) == ["D2"]


def test_a_pass_waits_for_a_test_that_another_file_says_is_not_done(passes, caplog):
    assert passes(BOTH_PASS, "donor,recipient,crossmatch\nD1,R2,pending\n") == ["D2"]
    assert "1.csv, line 2 has no result yet" in caplog.text


def test_a_test_whose_column_is_still_empty_gets_a_warning(passes, caplog):
    assert passes("donor,recipient,crossmatch,B cell crossmatch\nD1,R2,neg,\n") == ["D1"]
    assert 'the empty column "B cell crossmatch"' in caplog.text


@pytest.mark.parametrize("word", ["+", "T-/B+*"])
def test_no_word_of_the_users_makes_a_plus_a_pass(passes, word):
    with pytest.raises(InputError, match="cannot make it a pass"):
        passes(f"donor,recipient,crossmatch\nD1,R2,{word}\n", words={word: "pass"})


def test_a_known_pass_waits_for_another_row_of_its_edge(read):
    pool = read("donor,paired_recipient,recipient,xm\nD1,R1,R2,neg\nD1,R1,R2,pending\nD2,R2,R1,neg")
    assert pool.known.tolist() == [Label.UNQUERIED, Label.REALIZED]


@pytest.mark.parametrize("layout", ["{table}\n{note},,,\n", "{note}\n{table}"])
def test_a_note_in_a_pool_is_searched_and_is_not_an_altruist(read, refusal, layout):
    table = "donor,paired_recipient,recipient,xm\nD1,R1,R2,neg\nD2,R2,R1,neg\n"
    assert read(layout.format(table=table, note="Exported on Friday by Jo")).ids == ("R1", "R2")
    message = refusal(layout.format(table=table, note="Note: D1-R2 repeat positive"))
    assert "goes against a pass" in message
