"""Only the command line spells a flag."""

import ast
import re
from pathlib import Path

from typer.main import get_command

import orchestrator
from orchestrator.cli.app import app

SOURCE = Path(orchestrator.__file__).parent


def flags_of(command):
    for one in command.params:
        yield from (flag for flag in (*one.opts, *one.secondary_opts) if flag.startswith("--"))
    for inner in getattr(command, "commands", {}).values():
        yield from flags_of(inner)


FLAG = re.compile(rf"({'|'.join(set(flags_of(get_command(app))))})(?![\w-])")
PUT_TOGETHER = re.compile(r"""[\s"']--(["'] *\+|\{)""")


def flags_spelt_in(file):
    text = file.read_text("utf-8")
    if file.suffix != ".py":
        return [f"{file}: {found[0]}" for found in FLAG.finditer(text)]
    return PUT_TOGETHER.findall(text) + [
        f"{file}:{node.lineno}: {found[0]}"
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
        for found in FLAG.finditer(node.value)
    ]


def test_no_string_below_the_command_line_spells_a_flag():
    files = [file for ending in ("py", "html") for file in SOURCE.rglob(f"*.{ending}")]
    found = {file: flags_spelt_in(file) for file in files}
    assert found[SOURCE / "cli" / "flags.py"] and found[SOURCE / "cli" / "options.py"]
    below = [file for file in files if not file.is_relative_to(SOURCE / "cli")]
    assert [place for file in below for place in found[file]] == []
