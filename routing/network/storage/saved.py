"""The towns that need no download: those bundled with qroute, and those the user has saved."""

import json
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from routing.network.rules.records import Rules
from routing.network.storage import town_file
from routing.network.text import words
from routing.network.town import Town
from routing.support.errors import RoutingError, quoted
from routing.support.files import data_folder, shipped

BUNDLED = {
    "la-serena": "La Serena, Chile",
    "helsinki": "Helsinki, Finland",
    "coquimbo-la-serena": "Coquimbo and La Serena, Chile",
}
DEFAULT_TOWN = "la-serena"
BUNDLED_RULES_VERSION = 1


@dataclass(frozen=True)
class SavedTown:
    name: str
    path: Path
    header: dict[str, Any] | None  # None if the file cannot be read

    @property
    def request(self) -> dict[str, Any]:
        return self.header["source"].get("request", {}) if self.header else {}


def slug(text: str) -> str:
    """A name that is safe as a file name on every system."""
    return "-".join(words(text))[:60].rstrip("-")


def bundled_rules(name: str) -> Rules:
    """They lie beside the town's GraphML, if its source had any."""
    path = shipped("data") / f"{name}.rules.json"
    return Rules.from_json(json.loads(path.read_bytes())["rules"]) if path.exists() else Rules()


def saved_towns() -> list[SavedTown]:
    towns = []
    for path in sorted((data_folder() / "towns").glob("*.npz")):
        try:
            towns.append(SavedTown(path.stem, path, town_file.read_header(path)))
        except RoutingError:
            towns.append(SavedTown(path.stem, path, None))
    return towns


def find_saved(text: str, mode: str | None = None) -> SavedTown | None:
    """The town saved under this name, downloaded by it, or the only one whose place begins with it."""
    wanted = slug(text)
    towns = [each for each in saved_towns() if not (mode and each.header and each.header["mode"] != mode)]
    if named := [each for each in towns if each.name == wanted]:
        return named[0]
    towns.sort(key=lambda each: each.request.get("mode") != "drive")
    whole = [each for each in towns if each.request.get("place") and not each.request.get("radius")]
    if same := [each for each in whole if slug(each.request["place"]) == wanted]:
        return same[0]
    begun = [each for each in whole if slug(each.request["place"].split(",")[0]) == wanted]
    return begun[0] if len({each.request["place"] for each in begun}) == 1 else None


def require_saved(text: str) -> SavedTown:
    if slug(text) in BUNDLED:
        raise RoutingError(f"{slug(text)} is bundled with qroute and cannot be changed; name a saved town.")
    if found := find_saved(text):
        return found
    raise RoutingError(f"No saved town is called {quoted(text)}; `qroute towns` lists them.")


def save(town: Town, request: dict[str, Any]) -> Path:
    path = data_folder() / "towns" / f"{town.name}.npz"
    town_file.write_town(path, town, {"request": request, "date": date.today().isoformat()})
    return path


def remove(town: SavedTown) -> None:
    try:
        town.path.unlink()
    except OSError as error:
        raise RoutingError(f"Cannot remove {town.path}: {error.strerror}; check its permissions.") from None
