"""Random pools, written in every shape that is read: each gives its clean form, or is refused."""

import csv
import io
import random
from dataclasses import dataclass
from itertools import groupby

import openpyxl
import pytest

from orchestrator.errors import InputError
from tests.formats.facts import donors, edges

HEADER = ["donor", "paired_recipient", "recipient", "score", "result"]
LABELS = {"": 0, "pass": 2, "fail": 3}
SEEDS = 40


@dataclass
class Pool:
    homes: dict  # of each donor; "" for an altruist
    arcs: dict  # (donor, recipient): (score, result), each of which may be ""

    def rows(self):
        return [
            [donor, home, *arc]
            for donor, home in self.homes.items()
            for arc in [[r, *said] for (d, r), said in self.arcs.items() if d == donor]
            or [[""] * 3]
        ]

    def facts(self):
        arcs = {
            ends: (None, float(score) if score else None, LABELS[result])
            for ends, (score, result) in self.arcs.items()
        }
        return {d: home or f"altruist:{d}" for d, home in self.homes.items()}, arcs


def random_pool(rng, *, scores=True, results=True, pairs=False):
    """With `pairs`, each recipient has one donor, who goes by the same id."""
    giver, taker = rng.choice([("D{}", "R{}"), ("{}", "{}"), ("Donor {}", "Zoë {}")])
    recipients = [taker.format(number) for number in range(1, rng.randint(3, 7))]
    if pairs:
        homes = {name: name for name in recipients}
    else:
        owners = [name for name in recipients for _ in range(rng.choice([1, 1, 2]))]
        for _ in range(rng.randint(0, 2)):
            owners.insert(rng.choice([0, len(owners)]), "")
        homes = {giver.format(number): home for number, home in enumerate(owners, 1)}
    arcs = {
        (donor, name): (
            str(rng.randint(2, 99)) if scores else "",
            rng.choice(list(LABELS)) if results else "",
        )
        for donor, home in homes.items()
        for name in recipients
        if name != home and rng.random() < 0.5
    }
    return Pool(homes, arcs)


def text(rows, **dialect):
    stream = io.StringIO()
    csv.writer(stream, **dialect).writerows(rows)
    return stream.getvalue()


def with_na(rows, word):
    return [[cell or word for cell in row] for row in rows]


def clean(pool, rng):
    return text([HEADER, *pool.rows()], delimiter=rng.choice(",;\t"))


def merged(pool, rng):
    book, rows = openpyxl.Workbook(), pool.rows()
    for row in [HEADER, *rows]:
        book.active.append([cell or None for cell in row])
    for column in 0, 1:
        start = 2
        for name, run in groupby(row[column] for row in rows):
            end = start + len(list(run))
            if name and end > start + 1:
                book.active.merge_cells(None, start, column + 1, end - 1, column + 1)
            start = end
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def filled_down(pool, rng):
    rows, marks_altruists = [], rng.random() < 0.7
    for above, row in zip([["", ""], *pool.rows()], pool.rows(), strict=False):
        donor = "" if row[0] == above[0] else row[0]
        home = row[1] or "altruist" * marks_altruists
        # Where altruists are blank too, a new donor's blank would truly have two meanings.
        is_blank = not donor or (marks_altruists and row[1] and row[1] == above[1])
        rows.append([donor, "" if is_blank else home, *row[2:]])
    if not marks_altruists and all(row[0] for row in rows):
        return text([HEADER, *rows])
    return text([HEADER, *rows]), {"fill_down": True}


def missing(pool, rng):
    return text(
        [HEADER, *with_na(pool.rows(), rng.choice(["NA", "N/A", "NULL", "\\N", "NaN", "(blank)"]))]
    )


def lists(pool, rng):
    join = rng.choice(["; ".join, ", ".join, "|".join, "\n".join, str])
    rows = [[d, home, join([r for e, r in pool.arcs if e == d])] for d, home in pool.homes.items()]
    return text([HEADER[:3], *rows])


def pandas(pool, rng):
    rows = pool.rows()
    for column in zip(range(len(HEADER)), *rows, strict=True):
        if "" in column and all(cell.isdecimal() for cell in column[1:] if cell):
            for row in rows:
                row[column[0]] += ".0" * bool(row[column[0]])
    return text([["", *HEADER], *([number, *row] for number, row in enumerate(rows))])


def r_table(pool, rng):
    rows = [[str(number), *row] for number, row in enumerate(pool.rows(), 1)]
    mark, top = rng.choice([(" ", HEADER), ("\t", HEADER), (",", ["", *HEADER])])
    lines = [mark.join(f'"{cell}"' if cell else "NA" for cell in row) for row in rows]
    return "\n".join([mark.join(f'"{name}"' for name in top), *lines])


def markdown(pool, rng):
    rows = [HEADER, [rng.choice(["---", ":-:", "--:"])] * len(HEADER), *pool.rows()]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def sql(pool, rng):
    rows = [HEADER, *with_na(pool.rows(), rng.choice(["", "NULL"]))]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    bar, cross = rng.choice([(" | ", "-+-"), ("  ", "  "), (",", ",")])
    lines = [bar.join(map(str.ljust, row, widths)).rstrip() for row in rows]
    lines.insert(1, cross.join("-" * width for width in widths))
    return "\n".join([*lines, f"({len(rows) - 1} rows)", ""])


def grid(pool, rng):
    names, no = [name for name in dict.fromkeys(pool.homes.values()) if name], rng.choice(["", "0"])
    rows = [
        [donor, home, *(pool.arcs.get((donor, name), [no])[0] for name in names)]
        for donor, home in pool.homes.items()
    ]
    return text([["donor \\ recipient", "paired_recipient", *names], *rows])


def pair_arcs(pool, rng):
    return text([["from_pair", "to_pair", *HEADER[3:]], *([r[0], *r[2:]] for r in pool.rows())])


def unos(pool, rng):
    pair = {donor: home and str(900 + at) for at, (donor, home) in enumerate(pool.homes.items())}
    header = "KPD Match Run ID,KPD Candidate ID,Candidate's KPD Pair ID,KPD Donor ID"
    rows = [
        [31, name, pair[other], donor, pair[donor], pool.arcs.get((donor, name), [0])[0]]
        for donor in pool.homes
        for other, name in pool.homes.items()
        if name
    ]
    return text([[*header.split(","), "Donor's KPD Pair ID", "Total Weight"], *rows])


# Each shape, and what a pool must do without in order to be written in it.
SHAPES = {
    **{
        write: {} for write in (clean, merged, filled_down, missing, pandas, r_table, markdown, sql)
    },
    lists: {"scores": False, "results": False},
    grid: {"results": False},
    unos: {"results": False},
    pair_arcs: {"pairs": True},
}


@pytest.mark.parametrize("write", SHAPES, ids=lambda write: write.__name__)
def test_a_pool_in_any_shape_reads_as_its_clean_form_or_is_refused(read, write):
    refusals = []
    for seed in range(SEEDS):
        rng = random.Random(seed)
        pool = random_pool(rng, **SHAPES[write])
        written = write(pool, rng)
        content, options = written if isinstance(written, tuple) else (written, {})
        try:
            found = read(content, **options)
        except InputError as error:
            refusals.append(str(error))
            continue
        assert (donors(found), edges(found)) == pool.facts(), content
        assert set(found.ids) == set(donors(found).values()), content
    # Only a blank that may be an altruist's leaves a doubt.
    assert all("may be an altruist" in refusal for refusal in refusals), refusals
    assert len(refusals) < SEEDS / 2
