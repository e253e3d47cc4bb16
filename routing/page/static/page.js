// Joins the parts of the page, and starts it.

const REMEMBERED_UPLOADS = 5;

borrowStreamlitsFont();
const stage = new Stage();
const { townMap } = stage;
const session = new Session({ onBoard: draw, onFault: (sentence) => board.alert(sentence) });
const board = new Board(session, townMap);
const ends = new Ends(session, townMap);
let townKey = null;
let wasFramed = false;

function borrowStreamlitsFont() {
  for (const sheet of [...parent.document.styleSheets].filter(({ href }) => href?.startsWith(parent.location.origin))) {
    for (const { style } of [...sheet.cssRules].filter((rule) => rule.cssText.startsWith("@font-face"))) {
      const path = style.getPropertyValue("src").match(/url\("(.+?)"\)/)?.[1];
      if (!path || !style.fontFamily.includes("Source Sans")) continue;
      const descriptors = { weight: style.fontWeight, style: style.fontStyle, display: "swap" };
      document.fonts.add(new FontFace("Source Sans", `url("${new URL(path, sheet.href)}")`, descriptors));
    }
  }
}

function draw(news, routes, { isNew, reframe }) {
  const isNewTown = news.town.key !== townKey;
  if (isNewTown) {
    townKey = news.town.key;
    townMap.setTown(null);
    townMap.map.fitBounds([news.town.bounds.slice(0, 2), news.town.bounds.slice(2)], { animate: false });
  }
  board.show(news, { isNew });
  stage.show(news, routes);
  if (!isNew) {
    // A route that comes later may stray out of a view that the page chose.
    if (wasFramed && Object.keys(news.routes).length && stage.showsWholeTrip()) stage.frameTrip();
    return;
  }
  wasFramed = reframe || isNewTown;
  if (isNewTown) loadStreets();
  ends.show(news.ends);
  if (wasFramed) stage.frameTrip();
  if (reframe) showLoneEnd(news.ends);
  showChoices(news);
  showHint();
}

async function loadStreets() {
  const key = townKey;
  try {
    const data = await ask("streets");
    if (data.key === townKey) townMap.setTown(new Town(data));
    else if (key === townKey) townKey = null; // the server had moved on to another town
    stage.refresh();
  } catch (error) {
    townKey = null; // so that the next change asks again
    board.alert(error.message);
  }
}

// An end that was typed may lie outside the view.
function showLoneEnd(bothEnds) {
  const points = bothEnds.map((end) => end.point).filter(Boolean);
  if (points.length === 1) townMap.map.panInside(points[0], { padding: [60, 60], animate: false });
}

function showHint() {
  const [origin, destination] = ends.points;
  townMap.say(stage.view !== "routes" || (origin && destination) ? "" : `Click the ${origin ? "destination" : "origin"}`);
  byId("invitation").hidden = stage.view !== "routes" || !origin || !destination;
}

function showChoices({ link, towns, ends: [origin, destination] }) {
  // An upload is listed only in the browser that has opened it.
  const uploads = Object.entries({ ...stored("localStorage", "uploads"), ...towns }).filter(([, title]) => title.endsWith("(uploaded)"));
  const remembered = Object.fromEntries(uploads.slice(-REMEMBERED_UPLOADS));
  store("localStorage", "uploads", remembered);
  const option = ([name, title]) => html("option", { value: name, selected: name === link.town }, title);
  fill(byId("town"), Object.entries({ ...towns, ...remembered }).map(option));
  for (const button of byId("weights").children) button.ariaPressed = button.value === (link.weight || weightSetting.default);
  for (const button of byId("stories").querySelectorAll("button")) button.ariaPressed = button.value === link.story;
  const changed = CATALOG.settings.filter(({ name }) => name in link && name !== "seed" && name !== "weight");
  document.querySelector("[data-opens=settings]").dataset.changed = changed.length || "";
  parent.document.title = origin.name && destination.name ? `qroute: ${origin.name} to ${destination.name}` : "qroute";
}

function openTown(openSession, town) {
  setText(byId("headline"), "Loading the town…");
  openSession.change({ town, from: null, to: null }, { reframe: true });
}

function tellStory(story) {
  const { town, weight, units } = session.link;
  stage.chosenRow = null;
  stage.select("routes");
  session.open({ town, weight, units, story }, { reframe: true });
}

function runAgain() {
  const { seed, story } = session.link;
  let drawn = seed;
  while (drawn === seed) drawn = String(Math.floor(Math.random() * 1e6));
  session.change({ seed: drawn, story });
}

const weightSetting = CATALOG.settings.find((setting) => setting.name === "weight");
for (const [weight, title] of Object.entries(weightSetting.choices)) {
  byId("weights").append(html("button", { value: weight, onclick: () => session.change({ weight }) }, title));
}
for (const [story, title] of Object.entries(CATALOG.stories)) {
  byId("stories").append(html("button", { value: story, onclick: () => tellStory(story) }, title));
}
byId("town").onchange = ({ target }) => openTown(session, target.value);
byId("swap").onclick = () => session.change({ from: session.link.to, to: session.link.from });
byId("clear").onclick = () => {
  stage.select("routes");
  session.change({ from: "", to: "" });
};
byId("example").onclick = () => session.change({ from: null, to: null }, { reframe: true });
byId("again").onclick = runAgain;
byId("stop").onclick = () => session.act("stop");
stage.onView = (view) => {
  ends.acceptsClicks = view === "routes"; // in the other views a click points at something, and must not end the trip
  showHint();
};
setUpDialogs(session);
session.load({ reframe: true });
