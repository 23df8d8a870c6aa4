"""The arc model, for export."""

from railopt_exact.freight.arcs import whole_model

__all__ = ["whole_model"]
