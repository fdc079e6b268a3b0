"""Running units in worker processes, where not even a crash stops the other units.

The pools of joblib and concurrent.futures fail every pending task when one worker dies.
"""

import os
import pickle
import signal
import sys
import traceback
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from multiprocessing.connection import Connection, wait

from joblib.externals.loky.backend import get_context
from threadpoolctl import ThreadpoolController

from experiments.running.datasets import RecentDatasets
from experiments.running.store import Record, Store
from experiments.running.units import Unit, run_unit

DATASETS_PER_WORKER = 8
MOST_WORKERS_ON_WINDOWS = 61  # it waits on few more handles than this at once
ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "NUMBA_NUM_THREADS",
    ),
    "1",
)


@dataclass(frozen=True)
class Failure:
    details: str


def run_units(
    units: Sequence[Unit], store: Store, n_workers: int, datasets: RecentDatasets
) -> Generator[tuple[int, Record | Failure], None, None]:
    """Yield each unit's position and outcome as it ends.

    With no workers they run in this process, on its `datasets`.
    """
    if n_workers == 0:
        for position, unit in enumerate(units):
            with _thread_pools(len(sys.modules)).limit(limits=1):
                outcome = _attempt(pickle.dumps(unit), store, datasets)
            yield position, outcome
        return

    if sys.platform == "win32":
        n_workers = min(n_workers, MOST_WORKERS_ON_WINDOWS)
    pending = deque(enumerate(units))
    busy: dict[Connection, tuple[_Worker, int]] = {}
    idle: list[_Worker] = []
    try:
        while pending or busy:
            while pending and len(busy) < n_workers:
                worker = idle.pop() if idle else _Worker(store)
                position, unit = pending.popleft()
                busy[worker.connection] = worker, position
                with suppress(OSError):  # a dead worker is reported when it is read
                    worker.connection.send_bytes(pickle.dumps(unit))
            ready = wait(list(busy))
            for connection in [c for c in busy if c in ready]:
                worker, position = busy.pop(connection)
                try:
                    outcome = connection.recv()
                    idle.append(worker)
                except (EOFError, OSError):
                    outcome = Failure(f"The worker process died with status {worker.stop()}.")
                yield position, outcome
    finally:
        for worker, _ in busy.values():
            worker.process.terminate()
            idle.append(worker)
        for worker in idle:
            worker.stop()


@lru_cache(maxsize=1)
def _thread_pools(n_modules: int) -> ThreadpoolController:
    """The search takes longer than a quick unit, and only an import brings a new pool."""
    return ThreadpoolController()


class _Worker:
    def __init__(self, store: Store) -> None:
        # Unlike "spawn", loky sets the environment before any import and nests in Hydra's launcher.
        context = get_context("loky")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs, store), env=ONE_THREAD)
        self.process.start()
        theirs.close()

    def stop(self) -> int:
        self.connection.close()
        self.process.join()
        return self.process.exitcode


def _serve(connection: Connection, store: Store) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    if sys.platform != "win32":  # there the pipe is a handle, and not inherited
        os.set_inheritable(connection.fileno(), False)  # or a step's subprocess hides our death
    datasets = RecentDatasets(DATASETS_PER_WORKER)
    with suppress(EOFError, OSError):  # the parent has finished, or was killed
        while True:
            connection.send(_attempt(connection.recv_bytes(), store, datasets))


def _attempt(pickled_unit: bytes, store: Store, datasets: RecentDatasets) -> Record | Failure:
    try:
        return run_unit(pickle.loads(pickled_unit), store, datasets)
    except Exception:
        return Failure(traceback.format_exc())
