"""What timetable solvers share: the problem as arrays, and who would ride each departure."""
