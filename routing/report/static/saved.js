// A saved map: the comparison in a column beside the map, or under it on a phone, so that it covers nothing.

import { fill, html, paragraphs, swatch } from "report/dom.js";
import { Town } from "report/lines.js";
import { Player, Recording } from "report/replay.js";
import { TownMap } from "report/town_map.js";

/** @import { Anneal, Saved, SavedRow } from "report/scene" */

const WHOLE_WORLD_ZOOM = 1; // where Folium starts a map that is given no location

/**
 * @param {L.Map} map Folium's, to which its user may have added layers and a view.
 * @param {Saved} data
 */
export function show(map, data) {
  const townMap = new TownMap(map);
  const town = new Town(data.town);
  const container = map.getContainer();
  const routes = data.rows.flatMap((row, at) =>
    row.route ? [{ ...row.route, id: String(at), colour: row.colour }] : [],
  );
  const replayBar = html("div.replay-bar");
  /** @type {Player | null} */
  let player = null;

  function closeReplay() {
    player?.pause();
    fill(replayBar);
    townMap.setPicture(null);
    townMap.routes.show(routes);
  }

  /**
   * @param {Anneal} anneal
   * @param {string} colour
   */
  function openReplay(anneal, colour) {
    closeReplay();
    const label = html("output");
    const recording = new Recording(town, anneal);
    player = new Player([recording.track(townMap, colour, label)], recording.milliseconds);
    player.element.append(html("button", { onclick: closeReplay }, "Close"));
    fill(replayBar, player.element, label);
    townMap.routes.show([]);
    player.play();
  }

  /**
   * @param {SavedRow} row
   * @param {number} at
   */
  const entry = ({ title, colour, cutShort, replay, figures, notes, warnings }, at) =>
    html(
      "li.entry",
      { onmouseenter: () => townMap.routes.emphasise(String(at)), onmouseleave: () => townMap.routes.emphasise(null) },
      html(
        "div.row-title",
        swatch(colour),
        html("b", title),
        cutShort && html("span.cut-short", cutShort),
        replay && html("button", { onclick: () => openReplay(replay, colour) }, "Replay"),
      ),
      html(
        "div.figures",
        figures.map((figure) => html("span", figure)),
      ),
      paragraphs(notes, "p.soft"),
      paragraphs(warnings, "p.notice"),
    );

  const frame = html("div.saved");
  container.replaceWith(frame);
  townMap.routes.show(routes);
  const caption = html(
    "aside.caption",
    html("h1", data.place),
    html("p.soft", data.trip),
    html("h2", data.headline),
    paragraphs([data.speed], "p.soft"),
    html(
      "div.figures.headings",
      data.headings.slice(1).map((heading) => html("span", heading)),
    ),
    html("ul.rows", data.rows.map(entry)),
    html("div.sign-key", townMap.routes.key()),
    paragraphs(data.warnings, "p.notice"),
    paragraphs(data.rules, "p.soft"),
  );
  fill(frame, html("div.saved-map", container, replayBar), caption);
  townMap.pins.show(data.ends);
  if (map.getZoom() <= WHOLE_WORLD_ZOOM) townMap.frame([...data.ends, ...routes.flatMap((route) => route.line)]);
  townMap.setTown(town);
  Object.assign(window, { townMap }); // for the browser's console, and for tests
}
