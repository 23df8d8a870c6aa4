"""What the freight solvers share: the time-space network and the shortest-path kernel on it.

`lay_out` turns a problem of either kind into a `Railroad`. From there on everything is a cost to
minimise, and `Railroad.objective` turns it back. Importing this package loads numba.
"""

# These names are gathered for the built-in solvers. They are not promised, so there is no __all__.
# mypy: implicit-reexport
# ruff: noqa: F401

from railopt.toolkit.freight.demands import NEVER, Demands
from railopt.toolkit.freight.diagnosis import costless, diagnose
from railopt.toolkit.freight.limits import FORECAST, SHIPMENT, booking_limit
from railopt.toolkit.freight.loading import load_in_order
from railopt.toolkit.freight.network import DAY, FreightProblem, Names, Network
from railopt.toolkit.freight.plans import (
    FreightPlan,
    read_plan,
    read_prices,
    write_plan,
    write_prices,
)
from railopt.toolkit.freight.railroad import Railroad, lay_out
from railopt.toolkit.freight.routing import Routing, best_trips, lagrangian_bound
from railopt.toolkit.freight.search import Search, acceptance, best_trip, new_search, trip_terms
from railopt.toolkit.freight.tolls import ride_tolls, update_tolls
from railopt.toolkit.freight.trips import (
    NO_TRIPS,
    Trips,
    cars_left,
    join_trips,
    make_trips,
    pick_trips,
    segment_loads,
    total_cost,
    usage_matrix,
)
