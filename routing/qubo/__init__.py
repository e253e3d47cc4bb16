"""Krauss and McCollum's formulations: each module builds a model and reads routes out of its samples."""
