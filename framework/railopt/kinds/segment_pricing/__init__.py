from railopt.kinds.segment_pricing.model import (
    BookedStop,
    Forecast,
    Offer,
    SegmentPricingPlan,
    SegmentPricingProblem,
)

__all__ = ["BookedStop", "Forecast", "Offer", "SegmentPricingPlan", "SegmentPricingProblem"]
