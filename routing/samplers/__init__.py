"""Samplers on a CPU and on a chip. They know nothing of roads, beyond a position for each variable."""
