from railopt.kinds.car_scheduling.model import (
    Block,
    CarSchedulingPlan,
    CarSchedulingProblem,
    Price,
    Shipment,
    Stop,
    Train,
    TripPlan,
    Yard,
)

__all__ = [
    "Block",
    "CarSchedulingPlan",
    "CarSchedulingProblem",
    "Price",
    "Shipment",
    "Stop",
    "Train",
    "TripPlan",
    "Yard",
]
