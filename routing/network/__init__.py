"""A town as a value: loading, downloading, storing, and finding places in it."""
