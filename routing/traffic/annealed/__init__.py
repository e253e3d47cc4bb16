"""The annealed side. Its routes and its choices come from samples, and it never sees a baseline."""
