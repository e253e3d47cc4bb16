"""The annealer's route beside Dijkstra's."""
