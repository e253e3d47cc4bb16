// A saved map: the comparison in a column beside the map, or under it on a phone, so that it covers nothing.
"use strict";

function showSaved(map, data) {
  const townMap = new TownMap(map), container = map.getContainer();
  const routes = data.rows.flatMap((row, at) => (row.route ? [{ ...row.route, id: String(at), colour: row.colour }] : []));
  const replayBar = html("div.replay-bar");
  let player = null;

  function closeReplay() {
    player?.pause();
    fill(replayBar);
    townMap.setPicture(null);
    townMap.routes.show(routes);
  }

  function openReplay(row) {
    closeReplay();
    const label = html("output"), recording = new Recording(townMap.town, row.replay);
    player = new Player([recording.track(townMap, row.colour, label)], recording.frames.length);
    player.element.append(html("button", { onclick: closeReplay }, "Close"));
    fill(replayBar, player.element, label);
    townMap.routes.show([]);
    player.play();
  }

  const entry = (row, at) =>
    html(
      "li.entry",
      { onmouseenter: () => townMap.routes.emphasise(String(at)), onmouseleave: () => townMap.routes.emphasise(null) },
      html("div.row-title", swatch(row.colour), html("b", row.title), row.replay && html("button", { onclick: () => openReplay(row) }, "Replay")),
      html("div.figures", row.figures.map((figure) => html("span", figure))),
      paragraphs(row.notes, "p.soft"),
      paragraphs(row.warnings, "p.notice"),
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
    html("div.figures.headings", data.headings.slice(1).map((heading) => html("span", heading))),
    html("ul.rows", data.rows.map(entry)),
    html("div.sign-key", townMap.routes.key()),
    paragraphs(data.warnings, "p.notice"),
    paragraphs([data.rules], "p.soft"),
  );
  fill(frame, html("div.saved-map", container, replayBar), caption);
  townMap.setEnds(data.ends);
  townMap.frame([...data.ends, ...routes.flatMap((route) => route.line)]);
  townMap.setTown(new Town(data.town));
  window.townMap = townMap;
}
