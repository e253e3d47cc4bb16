"""OpenStreetMap's own data, from an extract or from Overpass."""
