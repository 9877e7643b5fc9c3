"""Runs many tasks: in this process, on local processes, or on a Dask cluster."""

import pickle
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from itertools import islice
from typing import Generic, Self, TypeVar, cast

from trigen_cli.workers.cluster import Cluster
from trigen_cli.workers.process import Crew
from trigen_cli.workers.settings import Workers

Task = TypeVar("Task")
Value = TypeVar("Value")

TASKS_PER_WORKER = 3  # in flight: enough that no worker waits for the caller


@dataclass(frozen=True)
class Outcome(Generic[Task, Value]):
    task: Task
    value: Value | None
    error: Exception | None  # what the task raised, or a WorkerLostError

    def result(self) -> Value:
        """The value. Raises the error, if there is one."""
        if self.error is not None:
            raise self.error
        return cast(Value, self.value)


class Pool:
    """Workers that serve several runs in turn. They start when first needed, and stop after the `with`.

    One worker means this process, unless `isolated` asks for a process that may crash.
    """

    def __init__(self, workers: Workers, isolated: bool = False) -> None:
        self.shares_files = workers.scheduler is None  # whether a worker can read what the caller can
        self._backend: _Processes | Cluster | None = None
        if workers.scheduler is not None:
            self._backend = Cluster(workers.scheduler)
        elif workers.processes > 1 or isolated:
            self._backend = _Processes(workers.processes)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._backend:
            self._backend.close()

    def run(self, work: Callable[[Task], Value], tasks: Iterable[Task]) -> Iterator[Outcome[Task, Value]]:
        """The outcome of `work(task)` for each task, as they end. A task that fails affects no other.

        `work` travels to each worker once, so bind what all tasks share to it (`functools.partial`).
        Tasks are drawn only as workers become free.
        """
        if self._backend is None:
            yield from (_attempt(work, task) for task in tasks)
            return
        for task, reply in self._backend.run(pickle.dumps(work), iter(tasks), TASKS_PER_WORKER):
            yield Outcome(task, *pickle.loads(reply))


def run_tasks(
    work: Callable[[Task], Value], tasks: Iterable[Task], workers: Workers
) -> Generator[Outcome[Task, Value], None, None]:
    """One run of a `Pool`. Closing the generator stops the workers: use it `with contextlib.closing(...)`."""
    with Pool(workers) as pool:
        yield from pool.run(work, tasks)


def _attempt(work: Callable[[Task], Value], task: Task) -> Outcome[Task, Value]:
    try:
        return Outcome(task, work(task), None)
    except Exception as error:
        return Outcome(task, None, error)


class _Processes:
    """Local processes, each waited for by a thread."""

    def __init__(self, count: int) -> None:
        self._count, self._crew, self._threads = count, Crew(), ThreadPoolExecutor(count)

    def run(self, work: bytes, tasks: Iterator[Task], per_worker: int) -> Iterator[tuple[Task, bytes]]:
        running: dict[Future[bytes], Task] = {}
        while True:
            for task in islice(tasks, per_worker * self._count - len(running)):
                running[self._threads.submit(self._crew.run, work, pickle.dumps(task))] = task
            if not running:
                return
            # The timeout lets Ctrl-C through on Windows.
            for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._crew.dismiss()
