"""Auditing a campaign of a million edges against running it: whole processes, embedded store.

python -m benchmarks.audit
"""

import tempfile
from pathlib import Path

from benchmarks.campaigns import once, random_graph


def rows(folder):
    graph = random_graph(folder / "large.csv", 100_000)
    report, bundle = folder / "report.html", folder / "large.jsonl"
    store = ("--store", folder / "large.db")
    yield "run --simulate", ("run", graph, "--p", 0.5, "--seed", 1, "--simulate", *store), None
    yield "audit --html", ("audit", "large", "--html", report, *store), report
    yield "export", ("export", "large", bundle, *store), bundle
    yield "verify", ("verify", bundle), None


def main():
    print("| 1,000,000 edges | seconds | × `run` | peak MB | file MB |")
    print("| --- | --- | --- | --- | --- |")
    run = None
    with tempfile.TemporaryDirectory() as folder:
        for what, words, file in rows(Path(folder)):
            seconds, peak = once(("orchestrator", *words))
            run = run or seconds
            size = f"{file.stat().st_size / 1e6:.1f}" if file else ""
            figures = f"{seconds:.2f} | {seconds / run:.2f} | {peak:.0f} | {size}"
            print(f"| `{what}` | {figures} |", flush=True)


if __name__ == "__main__":
    main()
