"""What the fleet solvers share: the timetable as arrays, its network, and plans from flows."""
