"""The search through pieces, and the ways to drive a sampler on each."""
