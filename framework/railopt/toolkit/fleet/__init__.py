"""What the fleet solvers share: the timetable as arrays, its network, and plans from flows."""

from railopt.toolkit.fleet.schedule import Schedule, make_plan, read_schedule

__all__ = ["Schedule", "make_plan", "read_schedule"]
