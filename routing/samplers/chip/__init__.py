"""Annealing on a D-Wave chip, real or simulated, through one path: embed, scale, submit, vote."""
