import subprocess
import sys

WORKER = """
import os, sys, time
from smgadb.workflows.parallel import _start_worker
os.getppid = lambda: int(sys.argv[1])  # as on Windows, where it never changes
_start_worker(int(sys.argv[1]))
print("watching", flush=True)
time.sleep(60)
"""


def test_a_worker_leaves_with_its_run_where_getppid_never_changes():
    with subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"]) as run:
        command = [sys.executable, "-c", WORKER, str(run.pid)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as worker:
            assert worker.stdout.readline() == "watching\n"
            assert worker.poll() is None
            run.kill()
            assert worker.wait(30) == 1
