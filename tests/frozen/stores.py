"""Puts what a release stored in place of all that a store holds."""

import base64
import re
import shutil
from pathlib import Path


def frozen_store(version, location, server):
    files = Path(__file__).with_name(f"format_{version}")
    if not server:
        Path(f"{location}-journal").unlink(missing_ok=True)  # of a writer that was killed
        return str(shutil.copy(files / "campaigns.db", location))
    server.empty()
    dump = (files / "campaigns.cypher").read_text()
    given = dict(re.findall(r"^// \$(\w+) (\S+)$", dump, re.MULTILINE))
    attachments = {name: base64.b64decode(text) for name, text in given.items()}
    for statement in dump.split(";\n")[:-1]:
        server.cypher(statement, **attachments)
    return location
