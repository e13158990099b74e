"""Tables as data frames, shells and Markdown write them."""

import re

import pytest

from orchestrator.errors import InputError
from orchestrator.formats import read_graph
from tests.formats.facts import edges, workbook

PATH = {("10", "11"), ("12", "13"), ("11", "12")}
VALUES = {("Ann Lee", "b"): (0.5, None, 0), ("c", "d"): (None, None, 0)}

FRAMES = {
    "pandas": ",0,1\n0,10,11\n1,12,13\n2,11,12\n",
    "pandas, filtered": ",0,1\n3,10,11\n7,12,13\n9,11,12\n",
    "pandas, saved twice": ",Unnamed: 0,0,1\n0,0,10,11\n1,1,12,13\n2,2,11,12\n",
    "pandas with tabs": "\t0\t1\n0\t10\t11\n1\t12\t13\n2\t11\t12\n",
    "pandas with spaces": " 0 1\n0 10 11\n1 12 13\n2 11 12\n",
    "pandas with names": ",source,target\n0,10,11\n1,12,13\n2,11,12\n",
    "pandas JSON": '{"0": {"0": 10, "1": 12, "2": 11}, "1": {"0": 11, "1": 13, "2": 12}}',
    "pandas JSON, split": '{"columns": ["u", "v"], "data": [[10, 11], [12, 13], [11, 12]]}',
    "JSON by columns": '{"source": [10, 12, 11], "target": [11, 13, 12]}',
    "printed frame": "   source  target\n0      10      11\n1      12      13\n2      11      12\n",
    "write.csv": '"","V1","V2"\n"1",10,11\n"2",12,13\n"3",11,12\n',
    "write.csv without row names": '"V1","V2"\n10,11\n12,13\n11,12\n',
    "write.csv2": '"";"X1";"X2"\n"1";10;11\n"2";12;13\n"3";11;12\n',
    "write.table": '"V1" "V2"\n"1" 10 11\n"2" 12 13\n"3" 11 12\n',
    "write.table with names": '"from" "to"\n"4" 10 11\n"2" 12 13\n"9" 11 12\n',
    "write.table with commas": '"from","to"\n"1",10,11\n"2",12,13\n"3",11,12\n',
    "write.table with tabs": "from\tto\n1\t10\t11\n2\t12\t13\n3\t11\t12\n",
    "write.table without quotes": "V1 V2\n1 10 11\n2 12 13\n3 11 12\n",
    "printed matrix": "     [,1] [,2]\n[1,]   10   11\n[2,]   12   13\n[3,]   11   12\n",
}

PRINTED = {
    "markdown": "| source | target | p |\n|:--|--:|:-:|\n| Ann Lee | b | 0.5 |\n| c | d | |\n",
    "markdown in a page": "# Edges, from, to\n\nSee below.\n\n**source** | **target** | p\n"
    "-|-|-\n`Ann Lee` | b | 0.5\nc | d |\n\nThat is all.\n",
    "markdown with an index": "|    | source | target | p |\n|---:|:---|:---|---:|\n"
    "|  0 | Ann Lee | b | 0.5 |\n|  1 | c | d | |\n",
    "psql": "db=# select id, source, target, p from e;\n source  | target |  p\n"
    "---------+--------+-----\n Ann Lee | b      | 0.5\n c       | d      |\n(2 rows)\n\n"
    "Time: 0.3 ms\ndb=# ",
    "psql, unaligned": "source|target|p\nAnn Lee|b|0.5\nc|d|\n(2 rows)\n",
    "postgres copy": "source\ttarget\tp\nAnn Lee\tb\t0.5\nc\td\t\\N\n\\.\n",
    "mysql": "mysql> select * from e;\n+---+---+---+\n| source | target | p |\n+---+---+---+\n"
    "| Ann Lee | b | 0.5 |\n| c | d | NULL |\n+---+---+---+\n2 rows in set (0.00 sec)\n",
    "sqlite box": "┌───┬───┬───┐\n│ source │ target │ p │\n├───┼───┼───┤\n│ Ann Lee │ b │ 0.5 │\n"
    "│ c │ d │ │\n└───┴───┴───┘\n",
    "sqlite column": "p    source   target\n---  -------  ------\n"
    "0.5  Ann Lee  b\n     c        d\n",
    "sqlite quote": "'source','target','p'\n'Ann Lee','b',0.5\n'c','d',NULL\n",
    "duckdb": "┌───┬───┬───┐\n│ source │ target │ p │\n│ varchar │ varchar │ double │\n"
    "├───┼───┼───┤\n│ Ann Lee │ b │ 0.5 │\n│ c │ d │ NULL │\n├───┴───┴───┤\n"
    "│ 2 rows   3 columns │\n└───────────┘\n",
    "polars": "shape: (2, 3)\n┌───┬───┬───┐\n│ source ┆ target ┆ p │\n│ --- ┆ --- ┆ --- │\n"
    "│ str ┆ str ┆ f64 │\n╞═══╪═══╪═══╡\n│ Ann Lee ┆ b ┆ 0.5 │\n│ c ┆ d ┆ null │\n└───┴───┴───┘\n",
    "sqlcmd": "source  target p\n------- ------ ----\nAnn Lee b       0.5\nc       d      NULL\n\n"
    "(2 rows affected)\n",
    "sqlcmd with commas": "source,target,p\n------,------,-\nAnn Lee,b,0.5\nc,d,NULL\n\n"
    "(2 rows affected)\n\nCompletion time: 2026-01-01T10:00\n",
    "sqlplus": "SOURCE  TARGET P\n------- ------ ---\nAnn Lee b      .5\n\n"
    "SOURCE  TARGET P\n------- ------ ---\nc       d\n\n2 rows selected.\n",
    "cypher-shell": '+---------+\n| source | target | p |\n+---------+\n| "Ann Lee" | "b" | 0.5 |\n'
    '| "c" | "d" | NULL |\n+---------+\n\n2 rows\nready to start consuming query after 5 ms, '
    "results consumed after another 1 ms\n",
    "cypher-shell, plain": 'source, target, p\n"Ann Lee", "b", 0.5\n"c", "d", NULL\n',
    "R's NA": '"source" "target" "p"\n"1" "Ann Lee" "b" 0.5\n"2" "c" "d" NA\n',
    "neo4j import": ":START_ID,p:float,:END_ID,:TYPE,w:IGNORE\nAnn Lee,0.5,b,K,1\nc,,d,K,2\n",
    "neo4j id spaces": "a:START_ID(P),b:END_ID(Team2),prob:double\nAnn Lee,b,0.5\nc,d,\n",
    "apoc": "_start,_end,_type,p\nAnn Lee,b,K,0.5\nc,d,K,\n",
    "underlined title": "Our edges\n--- -----\nsource,target,p\nAnn Lee,b,0.5\nc,d,\n",
}


@pytest.mark.parametrize("name", FRAMES)
def test_row_names_and_placeholders_are_not_vertices(read, name):
    graph = read(FRAMES[name])
    assert (set(edges(graph)), graph.vertex_count) == (PATH, 4)


def test_a_frame_in_a_workbook_loses_its_index_too(tmp_path):
    rows = [[None, 0, 1], [0, "Ann", "Bo"], [1, "Cy", "Di"]]
    graph = read_graph(workbook(tmp_path / "a.xlsx", Sheet1=rows))
    assert set(edges(graph)) == {("Ann", "Bo"), ("Cy", "Di")}


@pytest.mark.parametrize("name", PRINTED)
def test_a_printed_table_gives_the_clean_result(read, name):
    graph = read(PRINTED[name])
    assert (edges(graph), graph.vertex_count) == (VALUES, 4)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Ann|Bo\nBo|Cy\n", {("Ann", "Bo"), ("Bo", "Cy")}),
        ("Edges\n-----\n1;3;1\n3;2;5\n", {("1", "3"), ("3", "2")}),
        ("V1,V2\nV2,V3\n", {("V1", "V2"), ("V2", "V3")}),
        ("0,1\n1,2\n", {("0", "1"), ("1", "2")}),
        ("My graph\n1 2 5\n2 3 6\n", {("1", "2"), ("2", "3")}),
        ("# source target\n1 2 5\n2 3 6\n", {("1", "2"), ("2", "3")}),
        ("source|target\na|b\n--|--\nc|d\n", {("a", "b"), ("c", "d")}),
        ("+---+---+\n| a | b |\n| c | d |\n+---+---+\n", {("a", "b"), ("c", "d")}),
        ("# edges\n1 2\n# more\n3 4\n", {("1", "2"), ("3", "4")}),
        ("# 2023\n1 2\n# 2024\n3 4\n", {("1", "2"), ("3", "4")}),
        ("1 2\n2 3\n#\n1 3\n", {("1", "2"), ("2", "3"), ("1", "3")}),
        ("1 a 2\n2 b 1\n", {("1", "a"), ("2", "b")}),
        ("1,2,3\n2,3,4\n3,1,5\n", {("1", "2"), ("2", "3"), ("3", "1")}),
        ("% sym unweighted\n1 2\n2 3\n", {("1", "2"), ("2", "3")}),
    ],
)
def test_a_list_of_edges_that_resembles_something_else_is_still_one(read, content, expected):
    assert set(edges(read(content))) == expected


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (" source | target\n---+---\n a | b\n(2 rows)\n", "counts 2 rows, but the table has 1"),
        ("source,target\na,b\n(5 rows affected)\n", "line 3: the footer counts 5"),
        ("| source | target |\n|-|-|\n| a | b |\n| ... | ... |\n", "line 4: rows were left out"),
        ("| source | target |\n|-|-|\n| a | b |\nc d\n", 'line 4: "c d" does not fit'),
        ("| source | target |\n|-|-|\n| ~~a~~ | b |\n", "struck out"),
        ("|source|target|\n|-|-|\n|a|b|\n\n|x|y|\n|-|-|\n|c|d|\n", "line 5: a second table"),
        ("source,target,p\n1,2,0,5\n2,3,0,7\n", "decimal comma"),
        ("0.0 1.0 0.0\n1.0 0.0 1.0\n0.0 1.0 0.0\n", "adjacency matrix"),
        ("id:ID,name,:LABEL\n1,Ann,P\n", "Neo4j's file of nodes"),
    ],
)
def test_a_table_that_is_not_whole_is_refused(refusal, content, cause):
    assert cause in refusal(content)


@pytest.mark.parametrize(
    "content",
    [
        "10 pp 11\n12 pp 13\n11 pd 12\n",
        "10\tknows\t11\n12\tknows\t13\n11\tknows\t12\n",
        "10 -> 11\n12 -> 13\n11 -> 12\n",
        "0,10,11\n1,12,13\n2,11,12\n",
        '"1" 10 11\n"2" 12 13\n"3" 11 12\n',
        "0,1\n10,11\n12,13\n11,12\n",
    ],
)
def test_following_the_advice_gives_the_right_graph(saved, caplog, content):
    path = saved(content)
    try:
        read_graph(path)
        said = caplog.text
    except InputError as error:
        said = str(error)
    advice = re.findall(r"--column \w+=\d|--header", said)
    assert advice
    columns = dict(word.split()[1].split("=") for word in advice if "=" in word)
    graph = read_graph(path, columns=columns, header="--header" in advice or None)
    assert set(edges(graph)) == PATH


def test_unknown_names_over_a_ruler_need_the_columns_by_name_or_number(read, refusal):
    content = "| mentor | mentee |\n|---|---|\n| Ann | Bo |\n"
    assert "--column ROLE=NAME" in refusal(content)
    for source, target in ("mentor", "mentee"), ("1", "2"):
        assert read(content, columns={"source": source, "target": target}).ids == ("Ann", "Bo")


def test_the_user_may_say_whether_the_first_row_is_a_header(read):
    assert read("Ann,Bo\nCy,Di\n", header=False).edge_count == 2
    assert read("Ann,Bo\nCy,Di\n", header=True).ids == ("Cy", "Di")
    assert read("u,v\nv,x\n", header=False).ids == ("u", "v", "x")


def test_neo4j_id_spaces_keep_the_sides_apart(read):
    graph = read(":START_ID(Person),:END_ID(Team)\n1,1\n1,2\n")
    assert set(edges(graph)) == {("Person:1", "Team:1"), ("Person:1", "Team:2")}
    assert read(":START_ID(P),:END_ID(P)\n1,2\n2,3\n").ids == ("1", "2", "3")


@pytest.mark.parametrize(
    ("content", "columns", "warning"),
    [
        ("source,target\nc,null\nd,\\N\n", None, r'empty cell: "\N", "null"'),
        ('source,target\na,"b; c"\nb,c\n', None, '"b; c" was read as one id'),
        ("source,target\n", None, "the graph is empty"),
        (",0,1\n", None, "the graph is empty"),
        ("cand,team\n1,1\n1,2\n", {"source": "cand", "target": "team"}, "numbered apart"),
        ("a,b,odds\nx,y,1\n", {"source": "a", "target": "b"}, 'left out "odds"'),
    ],
)
def test_a_doubtful_reading_is_kept_with_a_warning(read, caplog, content, columns, warning):
    read(content, columns=columns)
    assert warning in caplog.text


def test_two_columns_of_one_kind_get_no_warning(read, caplog):
    read("user_a,user_b\n1,2\n2,3\n", columns={"source": "user_a", "target": "user_b"})
    assert not caplog.text


def test_blank_sources_are_filled_when_the_user_says_so(read, refusal):
    content = "source,target\na,b\n,c\n"
    assert "--fill-down" in refusal(content)
    assert set(edges(read(content, fill_down=True))) == {("a", "b"), ("a", "c")}
