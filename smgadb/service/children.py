"""Child processes that are held to a time and a memory, and never outlive the server."""

import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, Literal

import psutil

from smgadb.garbage import collect_garbage_seldom

Ending = Literal["exited", "crashed", "stopped", "too slow", "too large"]


def run_child(
    module: str,
    task: dict[str, Any],
    *,
    most_s: float,
    most_mb: float,
    every_s: float,
    output: IO[bytes] | None = None,
    should_stop: Callable[[], bool] = lambda: False,
) -> Ending:
    """Run a module that calls `task_from_parent`, and look at it `every_s` until it ends.

    `most_mb` holds for it and for each process that it starts.
    """
    # With -P, no file in the working folder is taken for a module. Ctrl-C reaches only the server.
    command = [sys.executable, "-P", "-m", module]
    child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output, process_group=0)
    deadline, process = time.monotonic() + most_s, psutil.Process(child.pid)
    family = [process]
    try:
        with suppress(OSError):  # it has died already, which the loop finds
            assert child.stdin
            child.stdin.write(json.dumps(task).encode() + b"\n")
            child.stdin.flush()
        while child.poll() is None:
            if should_stop():
                return "stopped"
            if time.monotonic() > deadline:
                return "too slow"
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                if max(each.memory_info().rss for each in family) > most_mb * 1e6:
                    return "too large"
            time.sleep(every_s)
        return "crashed" if child.returncode else "exited"
    finally:
        if child.returncode != 0:
            for each in family:
                with suppress(psutil.Error):
                    each.kill()
        child.wait()
        with suppress(OSError):
            assert child.stdin
            child.stdin.close()


def task_from_parent() -> dict[str, Any]:
    """In the child: its task. The pipe closes when the server dies, and then the child ends too."""
    collect_garbage_seldom()
    task: dict[str, Any] = json.loads(sys.stdin.buffer.readline() or sys.exit(1))
    # A descriptor of its own: Python cannot shut down while a thread holds the lock of stdin.
    pipe = os.dup(sys.stdin.fileno())

    def end_with_parent() -> None:
        os.read(pipe, 1)
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
    return task
