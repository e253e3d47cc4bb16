"""The trips of a study."""
