// Joins the map to Streamlit. Each message holds both ends, so a click can be neither lost nor replayed.
let ends = [null, null]; // each null, or {text, point}
let sent = null, townFile = null, sceneKey = null, framed = null, latest = null;

const tell = (type, data) => parent.postMessage({ isStreamlitMessage: true, type, ...data }, "*");

function showEnds() {
  view.setEnds(ends.map((end) => end?.point));
  view.hint.textContent = !ends[0]?.point ? "Click the origin" : !ends[1]?.point ? "Click the destination" : sent ? "" : "Click two points for a new trip";
}

function move(end, place) {
  const { lat, lng } = place.wrap();
  ends[end] = { text: `${lat.toFixed(6)}, ${lng.toFixed(6)}`, point: [lat, lng] };
  sent = `${Date.now()}-${Math.random()}`;
  showEnds();
  view.setScene((sceneKey = null));
  tell("streamlit:setComponentValue", { dataType: "json", value: { id: sent, ends: ends.map((each) => each?.text || "") } });
}

function draw({ args, theme }) {
  if (theme) view.setDark(theme.base === "dark");
  if (sent && args.heard !== sent) return; // drawn before our last message arrived
  ends = args.ends;
  showEnds();
  if (args.sceneKey !== sceneKey) view.setScene(JSON.parse(args.scene));
  sceneKey = args.sceneKey;
  if (args.framing !== framed && (sceneKey || ends.every((end) => end?.point))) view.frameTrip();
  if (sceneKey || !args.solving) framed = args.framing;
}

async function loadTown(file) {
  townFile = file;
  view.hint.textContent = "Loading the streets…";
  const town = await fetch(file).then((reply) => reply.json()).catch(() => null);
  if (file !== townFile) return;
  if (!town) {
    view.hint.textContent = "The streets did not load; reload the page.";
    return;
  }
  view.setTown(town);
  view.townFile = file;
  sceneKey = null;
  draw(latest);
}

view.onDrag = move;
map.doubleClickZoom.disable();
map.getContainer().classList.add("editable");
map.on("click", (event) => {
  if (ends.every((end) => end?.point)) ends = [null, null];
  move(ends[0]?.point ? 1 : 0, event.latlng);
});
addEventListener("message", ({ source, data }) => {
  if (source !== parent || data.type !== "streamlit:render") return;
  latest = data;
  if (data.args.town !== townFile) loadTown(data.args.town);
  else if (view.townFile === townFile) draw(data);
});
tell("streamlit:componentReady", { apiVersion: 1 });
tell("streamlit:setFrameHeight", { height: 600 });
