"""An oracle that passes every query, logs what it was asked, and can misbehave after one answer."""

import csv
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

fault = sys.argv[1]
rows = list(csv.DictReader(sys.stdin))
with Path("asked.log").open("a") as log:
    log.writelines(row["source"] + row["target"] + "\n" for row in rows)
print("source,target,result")
for row in rows if fault == "none" else rows[:1]:
    print(f"{row['source']},{row['target']},pass", flush=True)

if fault == "hangs":
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
    Path("pids.tmp").write_text(f"{os.getpid()} {child.pid}")
    Path("pids.tmp").rename("pids")
    time.sleep(60)
elif fault == "dies":
    print("c,d,n", end="", flush=True)
    os.kill(os.getpid(), signal.SIGKILL)
elif fault == "fails":
    sys.exit(3)
elif fault == "floods":
    for _ in range(10_000):
        print("rubbish " * 100)
elif fault == "rubbish":
    sys.stdout.buffer.write(b"\x00\xff\xfe Segmentation fault\n")
elif fault == "oversteps":
    print("b,c,pass")
