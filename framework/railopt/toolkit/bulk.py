"""Making plans of a hundred thousand rows quickly."""

from railopt.core.codec import make_records
from railopt.core.collector import uncollected

__all__ = ["make_records", "uncollected"]
