// Plays back recorded states. One slider drives any number of tracks.
// A track is {length, stepAt(share of the replay), show(step)}.

const REPLAY_STEPS = 1000;
const REPLAY_TICK_MS = 60;

// One solve's pieces and recorded reads.
class Recording {
  constructor(town, { parts, pieces, frames }) {
    this.streets = new TripStreets(town, parts);
    this.pieces = pieces.map((piece) => ({ ...piece, blocks: piece.blocks && new Lines(piece.blocks) }));
    this.frames = frames;
  }

  // Blocks are coloured by their spins, with the border between them; other models light the streets that are on.
  paintFrame(pen, frame, colour) {
    const { blocks, streets } = this.pieces[frame.piece], width = 2.4 + 0.8 * pen.widthScale;
    if (blocks) {
      const up = new Set(frame.up);
      pen.fill(blocks, frame.up, { colour: themeColour("--up"), opacity: 0.5 });
      pen.fill(blocks, blocks.all().filter((block) => !up.has(block)), { colour: themeColour("--down"), opacity: 0.5 });
    }
    pen.stroke(this.streets, streets, { colour: themeColour("--piece"), width: 0.9 * pen.widthScale, opacity: 0.6 });
    pen.stroke(this.streets, frame.loose, { colour, width: 0.7 * width, opacity: 0.35 });
    pen.stroke(this.streets, frame.on, { colour, width: frame.loose.length ? 1.4 * width : width });
  }

  track(townMap, colour, label) {
    const show = (step) => {
      townMap.setPicture((pen) => this.paintFrame(pen, this.frames[step], colour));
      fill(label, this.frames[step].label);
    };
    // A large model has more to watch than the small ones that refine its route, so its frames last longer.
    let total = 0;
    const endings = this.frames.map(({ piece }) => (total += 1 + this.pieces[piece].variables ** 0.6));
    const stepAt = (share) => endings.findIndex((ending) => ending >= share * total);
    return { length: this.frames.length, stepAt, show };
  }
}

// Dijkstra's search. The streets settled last are the boldest, and the route appears once the search reaches B.
function searchTrack(townMap, { parts, streets }, route, label) {
  const lines = new TripStreets(townMap.town, parts);
  const show = (step) => {
    const front = Math.max(0, step + 1 - Math.ceil(streets.length / 25)), isDone = step === streets.length - 1;
    townMap.setPicture((pen) => {
      const style = { colour: route.colour, width: 1 + 0.6 * pen.widthScale };
      pen.stroke(lines, streets.slice(0, step + 1), { ...style, opacity: isDone ? 0.35 : 0.55 });
      if (!isDone) pen.stroke(lines, streets.slice(front, step + 1), { ...style, width: style.width + 1.6 });
    });
    townMap.routes.show(isDone ? [{ ...route, marks: [] }] : []);
    fill(label, `${grouped(step + 2)} of ${grouped(streets.length + 1)} junctions settled`);
  };
  const stepAt = (share) => Math.min(streets.length - 1, Math.floor(share * streets.length));
  return { length: streets.length, stepAt, show };
}

class Player {
  constructor(tracks, frameCount) {
    this.tracks = tracks.filter((track) => track.length);
    this.shown = [];
    this.milliseconds = Math.min(16000, Math.max(6000, 160 * frameCount));
    this.button = html("button.play", { onclick: () => (this.timer ? this.pause() : this.play()) });
    this.slider = html("input", { type: "range", min: 0, max: REPLAY_STEPS, step: 5, value: 0, ariaLabel: "Replay" });
    this.slider.oninput = () => {
      this.pause();
      this.seek(this.slider.valueAsNumber / REPLAY_STEPS);
    };
    this.element = html("div.player", this.button, this.slider);
    this.share = 0;
  }

  play() {
    const start = performance.now() - (this.share % 1) * this.milliseconds;
    const tick = () => {
      this.seek(Math.min(1, (performance.now() - start) / this.milliseconds));
      if (this.share === 1) this.pause();
    };
    this.timer = setInterval(tick, REPLAY_TICK_MS);
    fill(this.button, "Pause");
    tick();
  }

  pause() {
    clearInterval(this.timer);
    this.timer = null;
    fill(this.button, "Play");
  }

  seek(share) {
    this.share = share;
    this.slider.value = share * REPLAY_STEPS;
    this.tracks.forEach((track, at) => {
      const step = track.stepAt(share);
      if (step !== this.shown[at]) track.show(step);
      this.shown[at] = step;
    });
  }
}
