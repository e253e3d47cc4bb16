"""Samplers, and the rounds that drive them. Nothing here knows the answer that it is compared with."""
