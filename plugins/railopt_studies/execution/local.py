"""Jobs on this machine: a thread for each worker process, which it waits on."""

import queue
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed, wait

from railopt.plugin import Worker
from railopt_studies.execution.jobs import Finished, Job, attempt


class Workers:
    """Worker processes, started as needed, that each take one job at a time."""

    def __init__(self) -> None:
        self._all: list[Worker] = []
        self._idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()

    def attempt(self, job: Job) -> Finished:
        try:
            worker = self._idle.get_nowait()
        except queue.Empty:
            self._all.append(worker := Worker())
        try:
            return attempt(job, worker)
        finally:
            self._idle.put(worker)

    def close(self) -> None:
        """End every process. A job in progress fails."""
        for worker in self._all:
            worker.close()


def run_here(jobs: Sequence[Job]) -> Generator[tuple[Job, Finished], None, None]:
    for job in jobs:
        yield job, attempt(job, None)


def run_locally(jobs: Sequence[Job], count: int) -> Generator[tuple[Job, Finished], None, None]:
    """Each job as it ends. Closing the generator ends the processes."""
    workers, threads = Workers(), ThreadPoolExecutor(count)
    futures = {}
    try:
        for job in jobs:
            futures[threads.submit(workers.attempt, job)] = job
        for future in as_completed(futures):
            yield futures[future], future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        running = [future for future in futures if future.running()]
        while wait(running, timeout=0.02).not_done:
            workers.close()  # again and again, since a thread may be just starting its process
        workers.close()
