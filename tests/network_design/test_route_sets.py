"""The route sets that the benchmarks keep are valid, and beat or match the journals' best."""

import pytest

from benchmarks.network_design import PUBLIC, ROUTE_SETS


@pytest.mark.parametrize("public", PUBLIC, ids=lambda public: public.name)
def test_a_stored_route_set(public, data, cli):
    network = data / f"public/route-benchmarks/{public.name}_links.txt"
    done = cli("check", network, ROUTE_SETS / f"{public.name}.routes", "--json")
    assert round(done.json["metrics"]["mean_trip_minutes"], 2) <= public.journal
