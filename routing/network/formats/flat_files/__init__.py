"""CSV and Parquet: tables in which we must find the geometry, or the file of nodes, ourselves."""
