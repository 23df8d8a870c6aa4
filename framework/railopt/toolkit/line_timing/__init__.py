"""What the line-timing solvers share: waiting as a quadratic in the trains' times."""
