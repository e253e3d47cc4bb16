"""An ideal quantum annealer, simulated by integrating Schrödinger's equation for the whole state vector."""
