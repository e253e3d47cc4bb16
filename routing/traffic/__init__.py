"""Many trips that slow each other down: an annealed assignment, and the classical ones beside it."""
