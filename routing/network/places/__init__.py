"""From text or a point to a place on a street."""
