// Choosing the trip's two ends: by clicks and drags on the map, or by typing in a box that suggests streets.

const END_KEYS = ["from", "to"];
const DOUBLE_CLICK_MS = 280;

class PlaceBox {
  constructor(input, onChoose) {
    this.input = input;
    this.onChoose = onChoose;
    this.shown = "";
    this.list = html("ul.suggestions", { id: `${input.id}-suggestions`, role: "listbox", hidden: true });
    this.active = -1;
    input.after(this.list);
    Object.assign(input, { role: "combobox", ariaAutoComplete: "list", ariaExpanded: false, autocomplete: "off", spellcheck: false });
    input.maxLength = CATALOG.maxText;
    input.setAttribute("aria-controls", this.list.id);
    input.onfocus = () => input.select();
    input.oninput = () => this.suggest();
    input.onkeydown = (event) => this.press(event);
    input.onblur = () => this.choose(input.value);
    this.list.onmousedown = (event) => event.preventDefault(); // or the box would lose the focus first
  }

  // What the visitor is still typing is left alone.
  show({ text, name }) {
    if (this.input.value === this.shown) this.input.value = name;
    this.shown = name;
    this.input.title = text;
  }

  choose(text) {
    this.offer([]);
    this.asked = null;
    this.input.value = text;
    if (text === this.shown) return;
    this.shown = text;
    this.onChoose(text.trim());
  }

  async suggest() {
    const text = (this.asked = this.input.value);
    const names = text.trim() ? await ask("suggestions", { text }).catch(() => []) : [];
    if (text === this.asked) this.offer(names);
  }

  offer(names) {
    const option = (name, at) => html("li", { id: `${this.list.id}-${at}`, role: "option", onclick: () => this.choose(name) }, name);
    fill(this.list, names.map(option));
    this.list.hidden = !names.length;
    this.input.ariaExpanded = names.length > 0;
    this.activate(-1);
  }

  activate(active) {
    this.active = active;
    [...this.list.children].forEach((option, at) => (option.ariaSelected = at === active));
    this.input.setAttribute("aria-activedescendant", this.list.children[active]?.id || "");
  }

  press(event) {
    const count = this.list.children.length;
    if (event.isComposing) return;
    if (event.key === "ArrowDown" && count) this.activate((this.active + 1) % count);
    else if (event.key === "ArrowUp" && count) this.activate((Math.max(this.active, 0) + count - 1) % count);
    else if (event.key === "Enter") this.choose(this.list.children[this.active]?.textContent ?? this.input.value);
    else if (event.key === "Escape") this.choose(this.shown);
    else return;
    event.preventDefault();
  }
}

class Ends {
  constructor(session, townMap) {
    this.session = session;
    this.townMap = townMap;
    this.points = [null, null];
    this.acceptsClicks = true;
    this.boxes = END_KEYS.map(
      (key) => new PlaceBox(document.getElementById(key), (text) => session.change({ [key]: text }, { reframe: true })),
    );
    townMap.onDrag = (end, place) => this.move(end, place);
    townMap.map.on("click", (event) => this.click(event));
    townMap.map.on("dblclick", () => this.takeBackClick());
  }

  show(ends) {
    ends.forEach((end, at) => this.boxes[at].show(end));
    this.points = ends.map((end) => end.point);
    if (!this.pending) this.townMap.setEnds(this.points);
  }

  move(end, place, otherChanges) {
    const { lat, lng } = place.wrap();
    this.points[end] = place;
    this.townMap.setEnds(this.points);
    this.townMap.routes.show([]);
    this.session.change({ ...otherChanges, [END_KEYS[end]]: `${lat.toFixed(6)}, ${lng.toFixed(6)}` });
  }

  // A click that would wipe out a trip waits to see if it is half of a double click. Any other acts at once.
  click({ latlng, originalEvent }) {
    if (originalEvent?.detail > 1) return;
    this.wasClicked = this.acceptsClicks && !!this.session.board;
    if (!this.wasClicked) return;
    this.pending?.finish();
    if (!this.points.every(Boolean)) return this.move(this.points[0] ? 1 : 0, latlng);
    const finish = () => {
      this.cancelPending();
      this.points = [null, null];
      this.move(0, latlng, { to: "" });
    };
    this.pending = { finish, timer: setTimeout(finish, DOUBLE_CLICK_MS) };
  }

  cancelPending() {
    clearTimeout(this.pending?.timer);
    this.pending = null;
  }

  takeBackClick() {
    if (this.pending) this.cancelPending();
    else if (this.wasClicked) this.session.undo();
    this.wasClicked = false;
  }
}
