"""The Quantum view: one small trip under exact quantum dynamics."""
