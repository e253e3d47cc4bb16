// The views of one solver's work. Each `open` paints the map and gives the content of the column beside it.
// A view gets {row, solve, recording, piece, details, townMap, stage}: `solve` and `details` come from lessons.py.

const VIEWS = {
  routes: { title: "Routes" },
  variables: { title: "Variables", step: 1, hasPieces: true, open: openVariables },
  spins: { title: "Spins", step: 2, hasPieces: true, open: openSpins },
  chip: { title: "Chip", step: 3, hasPieces: true, needsChip: true, open: openChip },
  energies: { title: "Energies", step: 4, hasPieces: true, open: openEnergies },
  replay: { title: "Replay", isWide: true, open: openReplay },
  streets: { title: "Streets", takesDijkstra: true, open: openStreets },
};

function openVariables({ row, solve, recording, piece, details, townMap }) {
  const { blocks, streets, variables } = recording.pieces[piece];
  const others = [...new Set(recording.pieces.flatMap((each) => each.streets))];
  townMap.setPicture((pen) => {
    const width = 0.7 + 0.9 * pen.widthScale;
    if (blocks) pen.fill(blocks, blocks.all(), { colour: row.colour, opacity: 0.16 });
    pen.stroke(recording.streets, others, { colour: row.colour, width, opacity: 0.25 });
    pen.stroke(recording.streets, streets, { colour: row.colour, width });
  });
  const count = counted(variables, "variable"), { matrix } = details;
  return [
    html("h2", blocks ? `These blocks became ${count}` : `These streets became ${count}`),
    html(
      "p",
      blocks
        ? "Each block between the coloured streets is one variable, a spin. Grey streets were set aside, classically."
        : `${solve.model} A run of streets with no choice in it counts as one. Grey streets were set aside, classically.`,
      others.length > streets.length && " Paler ones were in other pieces.",
    ),
    html("h3", recording.pieces.length > 1 ? "Trimming, down to the largest piece" : "Trimming"),
    trimmingChart(solve.trimming, row.colour, !!blocks),
    matrix && [
      html("h3", "The matrix Q"),
      html(
        "div.beside-matrix",
        matrixChart(matrix),
        html(
          "div",
          html("p.soft", `All that the solver is told: ${count}, ${details.variableOrder}, and ${counted(matrix.couplers, "coupler")} between pairs of them.`),
          chartKey({ Rewards: "var(--reward)", Charges: "var(--charge)" }),
        ),
      ),
    ],
  ];
}

function openSpins({ row, recording, piece, townMap }) {
  const frames = recording.frames.filter((frame) => frame.piece === piece), { blocks } = recording.pieces[piece];
  if (!frames.length) return html("p", "No read of this piece was recorded; choose another piece.");
  const label = html("output"), counts = html("p.soft.counts");
  const show = (at) => {
    const frame = frames[at];
    townMap.setPicture((pen) => recording.paintFrame(pen, frame, row.colour));
    fill(label, frame.label);
    fill(counts, blocks && `${grouped(frame.up.length)} spins are up, and ${grouped(blocks.count - frame.up.length)} are down.`);
  };
  const last = frames.length - 1;
  const slider = html("input", { type: "range", min: 0, max: last, value: last, ariaLabel: "Recorded state" });
  slider.oninput = () => show(slider.valueAsNumber);
  show(last);
  return [
    html("h2", blocks ? "The route is a border" : "The route is what is switched on"),
    blocks
      ? paragraphs([
          "Each block's spin is up or down. Wherever an up block meets a down block, the street between them is on the route, and its length adds to the energy.",
          "Flipping one spin takes the route round the other side of that block. So the lowest energy is the shortest border from A to B.",
        ])
      : paragraphs([
          "Each variable is on or off. A street that is on adds its length to the energy, and each break in the route adds a penalty.",
          "So the lowest energy is the shortest unbroken line from A to B. We follow it from A; loose scraps are ignored, and no gap is ever filled.",
        ]),
    chartKey(blocks ? { "Spin up": "var(--up)", "Spin down": "var(--down)", Border: row.colour } : { On: row.colour, Off: "var(--piece)" }),
    html("h3", "The state on the map"),
    html("div.player", { hidden: !last }, slider),
    label,
    counts,
    html(
      "p.soft",
      "Every state here was recorded during this very solve.",
      recording.pieces.length > 1 && " Each piece is a model of its own, and the solver's row gives the best route of them all.",
    ),
  ];
}

function openChip({ solve, recording, piece, details, townMap, stage }) {
  if (!details.chip) return html("p", "This piece has no place on the chip to draw: it left nothing to choose, or the solve ended first.");
  const { blocks, streets } = recording.pieces[piece], { copies, streets: streetsOf } = details.chip;
  const thing = blocks ? "block" : "street", readout = html("output.readout");
  const light = (variable) => {
    picture.light(variable);
    townMap.highlight.setPaint(variable === null ? null : (pen) => {
      if (blocks) pen.fill(blocks, [variable], { colour: themeColour("--ink"), opacity: 0.75 });
      pen.stroke(recording.streets, streetsOf[variable], { colour: themeColour("--ink"), width: blocks ? 2.5 : 6 });
    });
    fill(readout, variable === null ? `Point at a ${thing}, or at a qubit.` : describeChain(variable));
  };
  const describeChain = (variable) => {
    const name = streetsOf[variable].map((street) => townMap.town.nameOf(street)).find(Boolean), { length } = copies[0][variable];
    const place = name ? `${blocks ? "a block beside " : ""}${name}` : `this ${thing}`;
    return `A chain of ${counted(length, "qubit")} stands for ${place}.`;
  };
  const variableAt = (point) => {
    if (blocks) return blocks.all().findLast((block) => blocks.encloses(block, point)) ?? null;
    const reach = townMap.pixels(10);
    const distances = streetsOf.map((own) => Math.min(...own.map((street) => recording.streets.distance(street, point, reach))));
    const least = Math.min(...distances);
    return least < Infinity ? distances.indexOf(least) : null;
  };
  const picture = new ChipPicture(details.chip, light);
  townMap.setPicture((pen) => {
    picture.colours.forEach((colour, variable) => {
      if (blocks) pen.fill(blocks, [variable], { colour, opacity: 0.6 });
      else pen.stroke(recording.streets, streetsOf[variable], { colour, width: 1.6 + pen.widthScale });
    });
    if (blocks) pen.stroke(recording.streets, streets, { colour: themeColour("--ground"), width: 0.9 * pen.widthScale });
  });
  stage.listen("mousemove click", ({ latlng }) => {
    const variable = variableAt(mercator(latlng));
    if (variable === picture.lit) return;
    picture.follow(variable);
    light(variable);
  });
  stage.chipPicture = picture;
  light(null);
  const zoom = html("input", { type: "checkbox", onchange: () => picture.magnify(zoom.checked) });
  return [
    html("h2", solve.isSimulated ? "The model on a simulated chip" : "The model on the chip"),
    readout,
    picture.element,
    html("label.check", zoom, "Zoom in on the chain"),
    paragraphs([`A qubit is wired to only a few others, so each ${thing} is a chain of qubits, tied to act as one.${copies.length > 1 ? " The model is laid out several times, and each copy gives a read." : ""}`, `On the ${solve.chipName}: ${solve.chip}`], "p.soft"),
  ];
}

function openEnergies({ row, solve, details, stage }) {
  const colours = { solver: row.colour, dijkstra: stage.baselineOf(row).colour };
  stage.showRoutes([stage.baselineOf(row), row]);
  return [
    html("h2", "Energies of the reads"),
    html("p.soft", `Each anneal ends in one read. A clean route's energy is its cost; a broken one's is not, and may even be lower. ${solve.reads}`),
    details.energies ? energyChart(details.energies, solve, colours) : html("p", "No read of this piece was recorded."),
    solve.rounds.length > 1 && [html("h3", "The best route, round by round"), convergenceChart(solve, colours)],
    html("p.soft", `Dijkstra's cost is drawn afterwards; the annealer never sees it. Time by stage: ${solve.stages}.`),
  ];
}

async function openReplay({ row, recording, townMap, stage }) {
  if (!recording.frames.length) return html("p", "No read was recorded, so there is nothing to replay.");
  const search = await stage.fetch("search_replay", { run: row.run }), baseline = stage.baselineOf(row);
  const beside = stage.openBeside();
  const route = { ...stage.routes.get(baseline.route), id: baseline.id, colour: baseline.colour };
  const tracks = [
    searchTrack(beside, search, route, stage.labelMap(beside, baseline)),
    recording.track(townMap, row.colour, stage.labelMap(townMap, row)),
  ];
  const player = new Player(tracks, recording.frames.length);
  stage.onClose(() => player.pause());
  player.play();
  const times = `Dijkstra took ${baseline.figures[2]} and the annealer ${row.figures[2]}`;
  const cooling = recording.frames.some((frame) => !frame.isFinished) ? "" : " Each step of the annealer is one round's finished read.";
  return [player.element, html("p.soft", `Recorded states, slowed down: ${times}.${cooling}`)];
}

async function openStreets({ row, stage }) {
  const { ends, streets, total } = await stage.fetch("directions", { run: row.run, row: row.id, route: row.route });
  const line = (cells, tag = "td") => html("tr", cells.map((cell) => html(tag, cell)));
  stage.showRoutes([row]);
  if (!total) return html("p", "This solver found no route.");
  return [
    html("p.soft", `From ${ends[0]}`),
    html("p.soft", `To ${ends[1]}`),
    html("table.listing", line(["Street", "Distance", "Travel time"], "th"), streets.map((cells) => line(cells)), html("tfoot", line(["In all", ...total]))),
  ];
}
