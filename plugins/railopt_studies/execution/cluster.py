"""Jobs on an existing Dask cluster.

Each Dask worker hands its jobs to processes of its own, so that a solver that crashes or hangs
does not take the Dask worker, and the other runs on it, along.
"""

import contextlib
import logging
import secrets
from collections.abc import Generator, Sequence
from typing import Any

from railopt import InputError
from railopt_studies.execution.jobs import Finished, Job
from railopt_studies.execution.local import Workers

log = logging.getLogger("railopt")

_CONNECT_SECONDS = 10

#: On a Dask worker: the processes of each study that it is serving.
_serving: dict[str, Workers] = {}


def run_on_cluster(
    jobs: Sequence[Job], address: str
) -> Generator[tuple[Job, Finished], None, None]:
    """Each job as it ends. Dask gives the jobs of a lost worker to the others."""
    with _connect(address) as client:
        from distributed import as_completed

        if not client.nthreads():
            log.warning("the scheduler at %s has no workers yet; waiting for some", address)
        study = secrets.token_hex(8)
        futures = {
            client.submit(_attempt, study, job, key=f"railopt-{study}{job.key}"): job
            for job in jobs
        }
        try:
            for future in as_completed(futures, loop=client.loop):
                yield futures[future], _ending(future, futures[future], address)
                future.release()
        finally:
            if client.status == "running":
                with contextlib.suppress(Exception):  # a worker may be gone, or lack railopt
                    client.cancel(list(futures))
                    client.run(_dismiss, study, on_error="ignore")


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask; run: pip install 'railopt[dask]'") from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({error}); give an address such as "
            "tcp://HOST:8786, which `dask scheduler` prints"
        ) from error


def _ending(future: Any, job: Job, address: str) -> Finished:
    if future.cancelled():
        raise InputError(
            f"the scheduler at {address} was lost, or cancelled the study; run it again to resume"
        )
    try:
        finished: Finished = future.result()
    except Exception as error:
        return Finished(job.label, error=f"the cluster could not run it: {error!r}")
    return finished


def _attempt(study: str, job: Job) -> Finished:
    return _serving.setdefault(study, Workers()).attempt(job)


def _dismiss(study: str) -> None:
    _serving.pop(study, Workers()).close()
