"""Many independent runs, on local processes or a Dask cluster, each saved as it ends."""

from railopt_studies.execution.executor import Executor
from railopt_studies.execution.jobs import Finished, Job

__all__ = ["Executor", "Finished", "Job"]
