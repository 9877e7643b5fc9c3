"""Runs tasks on a Dask cluster. Inputs travel with the tasks, so the machines share no disk.

Each of Dask's threads hands its task to a worker process of our own. So threads do not wait for one
another, a crash does not take Dask's worker down, and a task that the client gives up can be stopped.
"""

import logging
import pickle
import time
import uuid
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import chain, islice
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from trigen_cli.errors import InputError, SolverError
from trigen_cli.version import __version__
from trigen_cli.workers.messages import failure
from trigen_cli.workers.process import Crew, WorkerLostError

Task = TypeVar("Task")

CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 120
POLL_SECONDS = 0.5

_crew = Crew()  # of this Dask worker; its processes end when the worker does


def on_cluster(
    work: bytes, tasks: Iterator[Task], address: str, tasks_per_thread: int
) -> Generator[tuple[Task, bytes], None, None]:
    """Each task with its reply, as they end. Dask runs a task again if its machine is lost."""
    with _connect(address) as client:
        first = list(islice(tasks, 1))
        if not first:
            return
        tasks = chain(first, tasks)
        _check_workers(client, address)
        # A task and not scattered data, so that the scheduler can make it again for a new worker.
        shared = client.submit(bytes, work, key=f"trigen-work-{uuid.uuid4().hex}")
        threads = _Threads(client, address)
        running: dict[Any, Task] = {}
        ended: SimpleQueue[Any] = SimpleQueue()
        while True:
            for task in islice(tasks, max(0, tasks_per_thread * threads.count() - len(running))):
                key = f"trigen-{uuid.uuid4().hex}"
                future = client.submit(_run_remotely, __version__, shared, pickle.dumps(task), key=key)
                running[future] = task
                future.add_done_callback(ended.put)
            if not running:
                return
            try:
                future = ended.get(timeout=POLL_SECONDS)
            except Empty:
                continue
            yield running.pop(future), _reply_of(future, address)
            future.release()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Run pip install 'trigen-cli[cluster]'.") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # it logs tracebacks of what we report
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answers ({error}). "
            "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
        ) from None


def _check_workers(client: Any, address: str) -> None:
    # An expression, because a worker without trigen could not unpickle a function of ours.
    versions = client.run(eval, "__import__('trigen_cli.version').version.__version__", on_error="return")
    wrong = [name for name, version in versions.items() if isinstance(version, ImportError | str)]
    wrong = [name for name in wrong if versions[name] != __version__]
    if wrong:
        raise InputError(
            f"--scheduler {address}: trigen {__version__} is not installed on {', '.join(wrong)}. "
            "Install the same version on every machine."
        )


class _Threads:
    """The number of threads in the cluster, which changes as workers come and go."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._count, self._asked, self._last_seen = 0, -POLL_SECONDS, time.monotonic()

    def count(self) -> int:
        """At least 1, so that a cluster that grows on demand sees some."""
        now = time.monotonic()
        if now - self._asked >= POLL_SECONDS:
            try:
                self._count, self._asked = sum(self._client.nthreads().values()), now
            except (OSError, AttributeError, RuntimeError):  # the last two: a client that has given up
                raise _scheduler_lost(self._address) from None
        if self._count:
            self._last_seen = now
        elif now - self._last_seen > NO_WORKER_SECONDS:
            raise SolverError(
                f"The scheduler at {self._address} has had no worker for {NO_WORKER_SECONDS} s. "
                f"Start one with `dask worker {self._address}`, and run the command again."
            )
        return max(1, self._count)


def _scheduler_lost(address: str) -> SolverError:
    return SolverError(f"The scheduler at {address} is lost. Start it, and run the command again.")


def _reply_of(future: Any, address: str) -> bytes:
    from distributed import KilledWorker

    if future.cancelled():
        raise _scheduler_lost(address)
    try:
        return future.result()
    except KilledWorker:
        return failure(
            WorkerLostError("Each Dask worker that tried this task died. It may need more memory.")
        )
    except Exception as error:
        return failure(error)


def _run_remotely(version: str, work: bytes, task: bytes) -> bytes:
    from distributed import get_worker

    if version != __version__:  # a worker that joined after the check
        raise WorkerLostError(f"A worker has trigen {__version__}. Install {version} on every machine.")
    host = get_worker()
    state = host.state.tasks[host.get_current_task()]
    worker = _crew.take()
    try:
        with ThreadPoolExecutor(1) as thread:
            reply = thread.submit(worker.run, work, task)
            while not wait([reply], timeout=POLL_SECONDS).done:
                if state.state == "cancelled":
                    worker.stop()
            return reply.result()
    finally:
        _crew.give_back(worker)
