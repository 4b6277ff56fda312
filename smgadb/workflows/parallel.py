"""Running the independent parts of a job here, on every core, or on a dask cluster."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from threadpoolctl import threadpool_limits

from smgadb.errors import InputError
from smgadb.garbage import collect_garbage_seldom
from smgadb.progress import Progress, silent
from smgadb.workflows.checkpoints import Arrays, Checkpoints

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_CONNECT_TIMEOUT_S = 10
# Parts in flight for each worker: enough to keep it busy, few enough that memory stays flat.
_QUEUE_DEPTH = 4

Work = Callable[[Any, Any], Arrays]
Wait = Callable[[], Arrays]


@dataclass(frozen=True)
class Execution:
    """Where parts run, where finished ones are kept, and who is told."""

    workers: int | None = None
    scheduler: str | None = None
    checkpoints: Checkpoints | None = None
    progress: Progress = silent

    def __post_init__(self) -> None:
        if self.workers is not None and self.workers < 1:
            raise InputError(f"{self.workers} workers cannot run anything", remedy="Give 1 or more")

    def map(self, label: str, work: Work, shared: Any, parts: Sequence[Any]) -> Iterator[Arrays]:
        """Yield `work(shared, part)` for each part, in order.

        `work` is a module-level function that opens no file and seeds itself from its part, so
        the results do not depend on where it ran. `label` names the stage for the progress bar
        and the checkpoints, and must differ between the stages of a run.
        """
        kept = self.checkpoints
        missing = deque(i for i in range(len(parts)) if not (kept and kept.has(label, i)))
        waiting: dict[int, Wait] = {}
        self.progress(label, 0, len(parts))
        with self._starter(work, shared, len(missing)) as (start, n_workers):
            for index in range(len(parts)):
                while missing and len(waiting) < _QUEUE_DEPTH * n_workers:
                    upcoming = missing.popleft()
                    waiting[upcoming] = start(parts[upcoming])
                if kept and index not in waiting:
                    result = kept.load(label, index)
                else:
                    result = waiting.pop(index)()
                    if kept:
                        kept.save(label, index, result)
                self.progress(label, index + 1, len(parts))
                yield result

    @contextmanager
    def _starter(
        self, work: Work, shared: Any, n_parts: int
    ) -> Iterator[tuple[Callable[[Any], Wait], int]]:
        """A function that starts a part and returns how to wait for it, and the worker count."""
        if self.scheduler and n_parts:
            with _client(self.scheduler) as client:
                # A task, not scattered data: the scheduler can make it again if its worker dies.
                held = client.submit(_Held(shared), pure=False)
                yield (
                    lambda part: client.submit(_run, work, held, _Held(part), pure=False).result,
                    max(sum(client.nthreads().values()), 1),
                )
            return
        import loky

        n_workers = self.workers or loky.cpu_count()
        if n_workers == 1 or n_parts <= 1:
            yield lambda part: partial(_run, work, shared, _Held(part)), 1
            return
        pool = loky.get_reusable_executor(
            n_workers,
            timeout=60,
            initializer=_start_worker,
            initargs=(os.getpid(),),
            env=dict.fromkeys(_THREAD_VARIABLES, "1"),
        )
        try:
            yield lambda part: pool.submit(_run, work, shared, _Held(part)).result, n_workers
        except (KeyboardInterrupt, Exception):
            pool.shutdown(wait=False, kill_workers=True)
            raise


class _Held:
    """An opaque value: dask would take a tuple or a dataclass apart looking for tasks."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __call__(self) -> Any:
        return self.value


def _run(work: Work, shared: Any, part: _Held) -> Arrays:
    with threadpool_limits(1):
        return work(shared, part.value)


def _start_worker(parent_pid: int) -> None:
    """Keep a worker from outliving a run that was killed, and leave Ctrl-C to the run."""
    import signal

    import psutil

    def watch() -> None:
        # Not os.getppid(), which on Windows goes on naming a parent that has died.
        with suppress(psutil.NoSuchProcess):
            parent = psutil.Process(parent_pid)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    collect_garbage_seldom()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "--scheduler needs dask.distributed", remedy="Install smgadb with its `cluster` extra"
        ) from error
    try:
        return Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no dask scheduler answers at {address}",
            remedy="Start one with `dask scheduler`, and give the address that it prints",
        ) from error
