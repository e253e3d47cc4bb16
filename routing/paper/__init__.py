"""Krauss and McCollum's experiment, recomputed, and their open question about the penalty, measured."""
