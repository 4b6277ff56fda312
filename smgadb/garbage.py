"""Less work for Python's garbage collector, in the processes that smgadb starts."""

import atexit
import gc

_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def collect_garbage_seldom() -> None:
    """The libraries load millions of objects, and Python would keep searching them for cycles."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # no last search, since the process is ending
