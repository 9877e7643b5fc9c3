"""Runs many tasks: in this process, on local processes, or on a Dask cluster."""

import pickle
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from typing import Generic, TypeVar, cast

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


def run_tasks(
    work: Callable[[Task], Value], tasks: Iterable[Task], workers: Workers, isolated: bool = False
) -> Generator[Outcome[Task, Value], None, None]:
    """The outcome of `work(task)` for each task, as they end. A task that fails affects no other.

    `work` travels to each worker once, so bind what all tasks share to it (`functools.partial`). Tasks are
    drawn only as workers become free. One worker means this process, unless `isolated` asks for a process
    that may crash. Closing the generator stops the workers: use it `with contextlib.closing(...)`.
    """
    if workers.scheduler is None and workers.processes == 1 and not isolated:
        yield from _in_this_process(work, tasks)
        return
    if workers.scheduler is None:
        replies = _on_processes(pickle.dumps(work), iter(tasks), workers.processes)
    else:
        from trigen_cli.workers.cluster import on_cluster

        replies = on_cluster(pickle.dumps(work), iter(tasks), workers.scheduler, TASKS_PER_WORKER)
    with closing(replies):
        for task, reply in replies:
            yield Outcome(task, *pickle.loads(reply))


def _in_this_process(work: Callable[[Task], Value], tasks: Iterable[Task]) -> Iterator[Outcome[Task, Value]]:
    for task in tasks:
        try:
            outcome = Outcome(task, work(task), None)
        except Exception as error:
            outcome = Outcome(task, None, error)
        yield outcome


def _on_processes(
    work: bytes, tasks: Iterator[Task], count: int
) -> Generator[tuple[Task, bytes], None, None]:
    crew, threads = Crew(), ThreadPoolExecutor(count)
    running: dict[Future[bytes], Task] = {}
    try:
        while True:
            for task in islice(tasks, TASKS_PER_WORKER * count - len(running)):
                running[threads.submit(crew.run, work, pickle.dumps(task))] = task
            if not running:
                return
            # The timeout lets Ctrl-C through on Windows.
            for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        crew.dismiss()
