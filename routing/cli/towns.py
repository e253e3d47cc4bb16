"""`qroute fetch` and `qroute towns`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from routing.cli.console import say, show, show_json, show_table

if TYPE_CHECKING:
    from routing.network.online.download import Request

app = typer.Typer(rich_markup_mode=None)
SavedName = Annotated[str, typer.Argument(metavar="NAME", help="A name that `qroute towns` lists.")]


def fetch(
    place: Annotated[
        list[str] | None, typer.Argument(metavar="PLACE", help="Such as 'Blacksburg, Virginia'.")
    ] = None,
    point: Annotated[
        str | None, typer.Option(metavar="LAT,LON", help="The centre of a circle, instead of a place.")
    ] = None,
    radius: Annotated[
        float | None,
        typer.Option(metavar="METRES", help="Around the point (2000 by default), or around the place."),
    ] = None,
    box: Annotated[
        str | None, typer.Option(metavar="S,W,N,E", help="A box in degrees, instead of a place.")
    ] = None,
    mode: Annotated[str, typer.Option(metavar="drive|walk|bike", help="Whose streets to keep.")] = "drive",
    name: Annotated[str | None, typer.Option(help="The name to save it under.")] = None,
) -> None:
    """Download a town from OpenStreetMap and keep it."""
    from routing.network.online.download import Request
    from routing.network.places.coordinates import parse_box, require_point

    request = Request(
        place=" ".join(place or ()).strip() or None,
        point=None if point is None else require_point(point),
        radius=radius,
        box=None if box is None else parse_box(box),
        mode=mode,
    )
    _download(request, name)


@app.callback(invoke_without_command=True)
def towns(
    context: typer.Context,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """List, refresh or remove the towns that need no download."""
    if context.invoked_subcommand:
        return
    listed = _listing()
    if as_json:
        show_json(listed)
        return
    rows = []
    for town in listed:
        texts = [town[key] or "" for key in ("name", "kind", "mode", "date", "place")]
        junctions = f"{town['junctions']:,}" if town["junctions"] else ""
        rows.append([*texts, junctions])
    show_table(["Name", "Kind", "Mode", "Downloaded", "Place", "Junctions"], rows, text_columns=5)


@app.command()
def refresh(name: SavedName) -> None:
    """Download a saved town again. The old copy stays until the new one is whole."""
    from routing.network.online.download import Request
    from routing.network.storage.saved import require_saved

    town = require_saved(name)
    _download(Request.of(town), town.name)


@app.command()
def remove(name: SavedName) -> None:
    """Delete a saved town."""
    from routing.network.storage import saved

    town = saved.require_saved(name)
    saved.remove(town)
    show(f"Removed {town.name}.")


def _download(request: "Request", name: str | None) -> None:
    from routing.network.online import download

    town = download.fetch(request, name=name, say=say)
    show(f"Saved {town.name}: {len(town.ids):,} junctions, {len(town.tail):,} edges.")
    show(f"Use it offline with `qroute route --network {town.name}` or `qroute app --network {town.name}`.")


def _listing() -> list[dict[str, Any]]:
    from routing.network.load import load_network
    from routing.network.storage.saved import BUNDLED, saved_towns

    blank = dict.fromkeys(("name", "kind", "mode", "place", "junctions", "date", "path"))
    listed = []
    for name, place in BUNDLED.items():
        facts = {"mode": "drive", "place": place, "junctions": len(load_network(name).ids)}
        listed.append({**blank, "name": name, "kind": "bundled", **facts})
    for town in saved_towns():
        entry = {**blank, "name": town.name, "kind": "unreadable", "path": str(town.path)}
        if town.header:
            entry.update({key: town.header[key] for key in ("mode", "place", "junctions")})
            entry.update(kind="saved", date=town.header["source"].get("date"))
        listed.append(entry)
    return listed
