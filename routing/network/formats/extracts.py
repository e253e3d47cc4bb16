"""The catalog's entries for sources that need no columns: OpenStreetMap's own files, and saved towns."""

from dataclasses import replace

from routing.network.formats.columns import Reading
from routing.network.formats.file import NetworkFile
from routing.network.storage import town_file
from routing.network.town import Town


def read_xml(file: NetworkFile, reading: Reading) -> Town:
    return _read_osm(file, reading, "osm")


def read_pbf(file: NetworkFile, reading: Reading) -> Town:
    return _read_osm(file, reading, "pbf")


def read_saved(file: NetworkFile, reading: Reading) -> Town:
    reading.refuse_columns("a saved town")
    return replace(town_file.read_town(file.path), name=reading.name)


def _read_osm(file: NetworkFile, reading: Reading, file_format: str) -> Town:
    from routing.network.formats.osm import read_osm

    reading.refuse_columns("OpenStreetMap data")
    return read_osm(reading.name, file.path, file_format, reading.mode)
