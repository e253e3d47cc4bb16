// A saved map of traffic: one map, which switches between the two assignments, and their table beside it.

import { fill, html, paragraphs, swatch } from "report/dom.js";
import { Town } from "report/lines.js";
import { TownMap } from "report/town_map.js";
import { Clock, TrafficLayer, keyEntries } from "report/traffic/layer.js";

/** @import { SavedTraffic } from "report/traffic/scene" */

const WHOLE_WORLD_ZOOM = 1; // where Folium starts a map that is given no location

/**
 * @param {L.Map} map Folium's, to which its user may have added layers and a view.
 * @param {SavedTraffic} data
 */
export function show(map, data) {
  const townMap = new TownMap(map);
  const town = new Town(data.town);
  const layer = new TrafficLayer(townMap, data.key);
  const clock = new Clock([layer]);
  const switches = data.pictures.map((picture) => {
    const onchange = () => layer.show(town, picture, data.scale);
    return html("input", { type: "radio", name: `picture-${map.getContainer().id}`, onchange });
  });
  const figures = (/** @type {string[]} */ texts) => texts.map((text) => html("span", text));
  const caption = html(
    "aside.caption",
    html("h1", data.place),
    html("h2", data.headline),
    switches.map((input, at) => html("p", html("label", input, ` ${data.pictures[at].title}`))),
    html("div.sign-key", keyEntries(data.key, data.scale.carsPerDot), clock.button),
    html("div.figures.headings", figures(Object.keys(data.rows[0]?.figures ?? {}))),
    html(
      "ul.rows",
      data.rows.map((row) =>
        html(
          "li.entry",
          html("div.row-title", swatch(row.colour), html("b", row.title)),
          html("div.figures", figures(Object.values(row.figures))),
        ),
      ),
    ),
    paragraphs([...data.verdicts, ...data.details], "p.soft"),
    paragraphs(data.warnings, "p.notice"),
  );
  const frame = html("div.saved");
  map.getContainer().replaceWith(frame);
  fill(frame, html("div.saved-map", map.getContainer()), caption);
  if (map.getZoom() <= WHOLE_WORLD_ZOOM) townMap.frame(data.scale.extent);
  switches.at(-1)?.click();
  layer.showClosures(data.closures);
  clock.run();
  Object.assign(window, { townMap }); // for the browser's console, and for tests
}
