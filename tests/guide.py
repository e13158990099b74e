"""Follows the kidney guide as a coordinator would: typing commands and filling in workbooks.

As a script it uses the product that its Python has installed, in a folder that holds `examples`.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import openpyxl

GUIDE = Path(__file__).resolve().parents[1] / "docs/kidney-exchange.md"


def fill_in(file):
    book = openpyxl.load_workbook(file)
    header, *rows = book.worksheets[0].iter_rows()
    result = [cell.value for cell in header].index("result")
    for number, row in enumerate(rows, 1):
        row[result].value = "pass" if number % 4 else "fail"
    book.save(file)


def follow(run):
    """`run` takes a command's words and gives its output. Returns the first of each command."""
    printed = {}
    for line in re.findall(r"^orchestrator (.*)", GUIDE.read_text("utf-8"), re.MULTILINE):
        command, *words = shlex.split(line)
        for file in words[1:] if command == "record" else ():
            fill_in(file)
        output = run(command, *words).splitlines()
        assert output[-1].startswith("Next"), line
        printed.setdefault(command, output)
    return printed


if __name__ == "__main__":
    program = Path(sys.executable).with_name("orchestrator")
    follow(lambda *words: subprocess.check_output([program, *words], text=True))
