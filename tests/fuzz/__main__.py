"""Fuzzes the parsers with atheris: python -m tests.fuzz TARGET [libFuzzer's flags]

A run lasts ten minutes, and only InputError may escape a parser. Any other error is printed once,
with its input, and the run goes on.
"""

import logging
import sys
import tempfile
import traceback
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["orchestrator"]):
    from orchestrator.errors import InputError
    from tests.fuzz.targets import READINGS, TARGETS

if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
    sys.exit(f"Name a target: {', '.join(TARGETS)}.")
read, samples = TARGETS[sys.argv[1]]
seen = set()


def try_input(data):
    """The first byte picks the reading options."""
    try:
        read(data[1:], READINGS[data[0] % len(READINGS) if data else 0])
    except InputError:
        pass
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        if (place := (type(error), *((f.filename, f.lineno) for f in frames[-2:]))) not in seen:
            seen.add(place)
            print(f"FAULT on {data!r}\n{traceback.format_exc()}", flush=True)


logging.disable()
corpus = Path(tempfile.mkdtemp(prefix="fuzz-"))
for number, sample in enumerate(samples):
    read(sample.encode(), READINGS[0])  # each is valid
    (corpus / str(number)).write_bytes(b"\0" + sample.encode())
flags = ["-max_total_time=600", "-max_len=4096", "-timeout=120", f"-artifact_prefix={corpus}/"]
atheris.Setup([sys.argv[0], str(corpus), *flags, *sys.argv[2:]], try_input)
atheris.Fuzz()
