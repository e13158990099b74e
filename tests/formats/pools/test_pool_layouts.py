"""Pools and matrices as people lay them out."""

import re

import pytest

from orchestrator.errors import InputError
from tests.formats.facts import donors, edges, pra

HEADER = "donor,paired_recipient,recipient"
UNOS = (
    "KPD Match Run ID,KPD Candidate ID,Candidate's KPD Pair ID,KPD Donor ID,Donor's KPD Pair ID,"
    "Total Weight\n"
)
ARCS = {("D1", "R2"), ("D1", "R3"), ("D3", "R1")}
PAIRED = {"D1": "R1", "D2": "R2", "D3": "R3"}


@pytest.mark.parametrize(
    "content",
    [
        f"{HEADER}\nD1,R1,R2\n,,R3\nD2,R2,\nD3,R3,R1\n",
        f"{HEADER}\nD1,R1,\n,,R2\n,,R3\nD2,R2,\nD3,R3,R1\n",
        f"{HEADER}\nD1,R1,R2\nD1,,R3\nD2,R2,\nD3,R3,R1\n",
        f"{HEADER}\nD1,R1,R2\n,R1,R3\nD2,R2,\nD3,R3,R1\n",
        f"{HEADER}\nD2,R2,NA\nD3,R3,R1\nD1,R1,R2\nNA,NA,R3\n",
        f"{HEADER},score\nD1,R1,R2,1\n,,R3,2\nD2,R2,,\nD3,R3,R1,3\n",
    ],
)
def test_blanks_lead_to_the_option_that_fills_them(read, caplog, content):
    try:
        read(content)
        said = caplog.text
    except InputError as error:
        said = str(error)
    assert "--fill-down" in said
    pool = read(content, fill_down=True)
    assert (set(edges(pool)), donors(pool)) == (ARCS, PAIRED)


def test_rows_may_be_grouped_by_recipient(read, caplog):
    content = "recipient,donor,paired_recipient\nR1,D2,R2\n,D3,R3\n"
    read(content)
    assert "line 3: the recipient is blank" in caplog.text
    assert set(edges(read(content, fill_down=True))) == {("D2", "R1"), ("D3", "R1")}


def test_a_second_donor_under_a_blank_is_not_an_altruist_in_silence(read, caplog):
    content = f"{HEADER}\nD1a,R1,R2\nD1b,,R3\n"
    read(content)
    assert '"D1b" is an altruist' in caplog.text
    assert donors(read(content, fill_down=True)) == {"D1a": "R1", "D1b": "R1"}


def test_filling_down_asks_who_is_an_altruist(read, refusal):
    content = f"{HEADER}\nD1,R1,R2\n,,R3\nN,,R1\n,,R2\n"
    assert 'line 4: donor "N" may be an altruist' in refusal(content, fill_down=True)
    pool = read(content.replace("N,,", "N,altruist,"), fill_down=True)
    assert (donors(pool)["N"], pool.edge_count) == ("altruist:N", 4)


def test_filling_down_never_copies_a_result(read):
    pool = read(f"{HEADER},result\nD1,R1,R2,pass\n,,R3,\n", fill_down=True)
    assert pool.known.tolist() == [2, 0]


@pytest.mark.parametrize("word", ["NA", "N/A", "NULL", "\\N", "None", "NaN", "<NA>", "-"])
def test_na_and_its_kin_are_nobody(read, caplog, word):
    pool = read(f"{HEADER}\nD1,R1,R2\nD2,R2,{word}\nD9,{word},R1\n")
    assert (pool.ids, pool.edge_count) == (("R1", "R2", "altruist:D9"), 2)
    assert "as empty, in 2 cells" in caplog.text


def test_a_name_that_resembles_na_is_a_name(read):
    assert read(f"{HEADER}\nD1,Na,Nan\nD2,Nan,Na\n").ids == ("Na", "Nan")


@pytest.mark.parametrize(
    "cell",
    ["R2; R3", "R2,R3", "R2 R3", "R2|R3;", "R2\nR3", "R2 and R3", "['R2', 'R3']", "{R2,R3}"],
)
def test_a_list_of_known_ids_is_an_arc_to_each(read, cell):
    pool = read(f'{HEADER}\nD1,R1,"{cell}"\nD2,R2,[]\nD3,R3,[R1]\n')
    assert (set(edges(pool)), pool.vertex_count) == (ARCS, 3)


def test_a_name_with_a_comma_is_no_list(read):
    pool = read(f'{HEADER}\nD1,"Lee, Ann","Wu, Bo"\nD2,"Wu, Bo","Lee, Ann; Ng, Cy"\nD3,"Ng, Cy",\n')
    assert (pool.ids, pool.edge_count) == (("Lee, Ann", "Wu, Bo", "Ng, Cy"), 3)


def test_a_donor_who_is_numbered_within_a_pair_is_no_list(read):
    assert list(donors(read(f"{HEADER}\n1,1,2\n1/2,1,2\n2,2,1\n"))) == ["1", "1/2", "2"]


def test_arcs_between_pairs_are_a_pool(read):
    pool = read("from_pair,to_pair,score\n1,2,5\n2,1,6\nNDD1,1,7\n")
    assert donors(pool) == {"1": "1", "2": "2", "NDD1": "altruist:NDD1"}
    assert edges(pool)["2", "1"] == (None, 6, 0)


def test_the_advice_for_ids_that_stand_for_pairs_gives_a_pool(read, refusal):
    content = "donor,recipient\n1,2\n2,1\n"
    columns = dict(re.findall(r"--column (\w+_pair)=(\d)", refusal(content)))
    assert donors(read(content, columns=columns)) == {"1": "1", "2": "2"}


def test_unos_pair_ids_are_not_candidate_ids(read):
    rows = "9,1,2,d1,1,5\n9,2,1,d2,2,6\n9,2,4,d3,,7\n9,1,2,d4,4,0\n9,,,d5,7,0\n"
    pool = read(UNOS + rows)
    assert donors(pool) == {"d1": "2", "d2": "1", "d3": "altruist:d3", "d4": "2", "d5": "pair 7"}
    assert set(edges(pool)) == {("d1", "1"), ("d2", "2"), ("d3", "2")}


def test_a_grid_is_read_once_it_says_who_is_paired(read, refusal):
    assert "add a paired_recipient column" in refusal("donor \\ recipient,R1,R2\nD1,,1\nD2,1,\n")
    pool = read(
        "donor \\ recipient,R1,R2,R3,paired_recipient,cPRA\n"
        "D1,,1,1,R1,10\nD2,0,0,0,R2,20\nD3,1,,,R3,30\n"
    )
    assert (set(edges(pool)), donors(pool)) == (ARCS, PAIRED)
    assert pra(pool) == {"R1": 0.1, "R2": 0.2, "R3": 0.3}


def test_a_grid_s_columns_may_come_in_any_order(read, caplog):
    pool = read(",R2,paired_recipient,donor,R1,note\n0,1,R1,D1,0,new\n1,0,R2,D2,1,\n")
    assert set(edges(pool)) == {("D1", "R2"), ("D2", "R1")}
    assert 'left out "note"' in caplog.text


def test_a_shell_that_pads_no_cell_is_split_at_its_spaces(read):
    pool = read("donor paired_recipient recipient\n----- ---------------- ---------\nD1 R1 R2\n")
    assert (list(edges(pool)), donors(pool)) == ([("D1", "R2")], {"D1": "R1"})


def test_a_grid_of_numbers_holds_weights_unless_the_user_says_chances(read, caplog):
    content = "donor,paired_recipient,R1,R2\nD1,R1,,0.5\nD2,R2,0.25,\n"
    assert edges(read(content))["D1", "R2"] == (None, 0.5, 0)
    assert "--column p=cells" in caplog.text
    assert edges(read(content, columns={"p": "cells"}))["D1", "R2"] == (0.5, None, 0)


def test_a_grid_s_other_columns_are_not_recipients(read, refusal):
    content = "donor,paired_recipient,age,R1,R2\nD1,R1,50,,1\nD2,R2,40,1,\n"
    assert "--ignore 3" in refusal(content)
    assert read(content, ignore="3").ids == ("R1", "R2")


@pytest.mark.parametrize(
    "content",
    [
        ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n",
        "name;a;b;c\na;;x;\nb;;;x\nc;;;\n",
        ",c,b,a\na,0.0,1.0,0.0\nb,1.0,0.0,1.0\nc,0.0,1.0,0.0\n",
        "a,b,c\n0,1,0\n1,0,1\n0,1,0\n",
        '"a" "b" "c"\n"a" 0 1 0\n"b" 1 0 1\n"c" 0 1 0\n',
        "   a  b  c\na  0  1  0\nb  1  0  1\nc  0  1  0\n",
        "|   | a | b | c |\n|---|---|---|---|\n| a | | 1 | |\n| b | 1 | | 1 |\n| c | | 1 | |\n",
        "source \\ target,b\na,1\nc,1\n",
    ],
)
def test_a_labelled_matrix_is_a_graph(read, content):
    graph = read(content)
    assert {"".join(sorted(ends)) for ends in edges(graph)} == {"ab", "bc"}
    assert graph.vertex_count == 3


def test_a_matrix_with_numbers_for_labels_is_not_a_frame_of_edges(read):
    assert set(edges(read(",0,1,2\n0,0,5,0\n1,5,0,0\n2,0,0,0\n"))) == {("0", "1")}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f'{HEADER}\nD1,R1,"R2; R9"\nD2,R2,R1\n', 'no other row names a recipient "R9"'),
        (f'{HEADER},result\nD1,R1,"R2; R3",pass\nD2,R2,,\nD3,R3,,\n', "may not hold for all"),
        (f'{HEADER},score\nD1,R1,"R2,R3","5,7"\nD2,R2,,\nD3,R3,,\n', "may not hold for all"),
        (f"{HEADER}\nD1,R1;R2,\nD2,,R1\nD3,,R2\n", "several paired recipients"),
        ("donor,paired_recipient,blood_group\nD1,R1,A\n", "register of people"),
        ("donor,paired_recipient,R1,R2\nD1,R1,,POS\nD2,R2,NEG,\n", '"POS" stands under "R2"'),
        ("donor,paired_recipient,R1,R2\nD1,R1,x,yes\nD2,R2,yes,x\n", '"x" stands under'),
        ("donor,paired_recipient,r1,r2\nD1,R1,,1\nD2,R2,1,\n", '"r1" is spelt otherwise'),
        ("donor,paired_recipient,R1\nD1,R1,\nD2,R2,1\nTotal,,1\n", 'line 4: "Total" adds up'),
        ("pair,donor_abo,patient_abo\n1,A,B\n", "register of people"),
        (f"{HEADER}\nD1,R1,R2\nditto,ditto,R3\n", 'line 3: "ditto" is not an id'),
        (",t1,t2\nc1,1,0\nc2,1,1\n", "source \\ target"),
        (UNOS + "1,1,1,d,2,5\n2,1,1,d,2,5\n", 'match run "2"'),
    ],
)
def test_a_layout_that_could_mean_two_things_is_refused(refusal, content, cause):
    assert cause in refusal(content)


def test_a_register_of_people_is_pointed_out(read, caplog):
    read("donor,recipient,donor_blood_group\nD1,R1,A\nD2,R2,B\n")
    assert "register of people" in caplog.text


def test_a_compatible_column_is_counted_and_its_advice_has_the_passes_tested(read, caplog):
    content = f"{HEADER},Compatible\nD1,R1,R2,yes\nD2,R2,R1,yes\nD1,R1,R3,no\n"
    assert read(content).known.tolist() == [2, 2, 3]
    assert "2 passed and 1 failed" in caplog.text
    words = dict(re.findall(r"--word (\w+)=(\w+)", caplog.text))
    assert read(content, words=words).known.tolist() == [0, 0, 3]
    assert read(content, columns={"result": "-"}).known.tolist() == [0, 0, 0]


def test_a_role_may_go_by_any_name_of_its_column(read):
    pool = read(f"{HEADER},Points\nD1,R1,R2,10\n", columns={"score": "Points"})
    assert pool.weight.tolist() == [10]


def test_a_blank_paired_recipient_in_a_grid_is_filled_or_warned_of(read, caplog):
    grid = "donor,paired_recipient,R1,R2\nD1a,R1,,1\nD1b,,,1\nD2,R2,1,\n"
    assert donors(read(grid))["D1b"] == "altruist:D1b"
    assert '"D1b" is an altruist. If a blank means "as above"' in caplog.text
    assert donors(read(grid, fill_down=True))["D1b"] == "R1"


@pytest.mark.parametrize("fill_down", [False, True])
def test_in_rows_by_recipient_a_blank_pairing_is_never_passed_over(read, caplog, fill_down):
    read("recipient,donor,paired_recipient\nR1,D2,R2\nR2,D1a,R1\n,D1b,\n", fill_down=fill_down)
    assert '"D1b" is an altruist. If they have one, write the paired recipient' in caplog.text


def test_in_aligned_columns_a_gap_is_an_empty_cell(read):
    lines = ["donor  paired_recipient  recipient", "D1     R1", "A                        R1"]
    pool = read("\n".join([lines[0], "D2     R2                R1", *lines[1:]]))
    assert donors(pool) == {"D2": "R2", "D1": "R1", "A": "altruist:A"}
    assert [pool.ends(edge) for edge in range(pool.edge_count)] == [("D2", "R1"), ("A", "R1")]


def test_a_word_in_place_of_a_paired_recipient_is_not_taken_for_one_in_silence(read, caplog):
    pool = read("Donor,Intended Recipient,Matched Recipient\nA,unpaired,R1\nB,unknown,R1\n")
    assert donors(pool)["A"] == "altruist:A"
    assert '"unknown" was read as an id' in caplog.text


def test_a_grids_row_of_pras_is_not_an_altruist(refusal):
    message = refusal("donor,paired_recipient,R1,R2\ncPRA,,85,10\nD1,R1,0,1\nD2,R2,1,0\n")
    assert '"cPRA" is not a donor' in message


def test_ids_that_differ_by_leading_zeros_get_a_warning(read, caplog):
    read("donor,paired_recipient,recipient\n11,001,2\n21,2,1\n")
    assert '"001" and "1" are two vertices' in caplog.text


def test_a_matrix_whose_columns_r_has_renamed_is_square(read):
    graph = read('"","X1","X2","X3"\n"1",0,1,0\n"2",1,0,1\n"3",0,1,0\n')
    assert (graph.ids, graph.edge_count) == (("1", "2", "3"), 2)
