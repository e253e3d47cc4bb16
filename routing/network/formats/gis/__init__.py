"""The files of GIS programs, which hold lines with attributes."""
