"""What several solvers or formats need. No checker imports from here."""
