// The two maps, which move together. A click closes a street, or moves the scenario's centre.

import { fill, find, setText } from "report/dom.js";
import { placeAlong } from "report/traffic/cars.js";
import { Clock, TrafficLayer, keyEntries } from "report/traffic/layer.js";
import { frameTown, keepInStep, makeMap, pointText } from "page/maps.js";
import { whenChanged, whenDifferent } from "page/page.js";

/** @import { Town } from "report/lines.js" */
/** @import { Closure, Picture } from "report/traffic/scene" */
/** @import { Catalog, TrafficPage, TrafficState } from "page/traffic/board" */

const FRAMES = ["#traffic-shortest", "#traffic-annealed"];
const PIN_LABELS = [{ letter: "★", name: "The scenario's centre" }];
const HINT_MS = 2500;

export class Maps {
  /** @type {object | null} The last request to frame the maps that has been met. */
  #framed = null;

  /**
   * @param {TrafficPage} page
   * @param {Catalog} catalog
   */
  constructor(page, catalog) {
    this.page = page;
    this.layers = FRAMES.map((frame, side) => {
      const onMovePin = (/** @type {number} */ _, /** @type {L.LatLng} */ place) => this.#moveCentre(place);
      const townMap = makeMap(find(`${frame} .map`), { hasControls: side === 1, onMovePin, pinLabels: PIN_LABELS });
      const layer = new TrafficLayer(townMap, catalog.key);
      townMap.map.doubleClickZoom.disable(); // its first click would close a street
      townMap.map.on("click", ({ latlng }) => this.#click(layer, latlng));
      return layer;
    });
    this.clock = new Clock(this.layers);
    this.follow = keepInStep(this.layers[0].townMap, this.layers[1].townMap);
    this.showPictures = this.layers.map((layer) =>
      whenChanged((/** @type {Town | null} */ town, /** @type {Picture | undefined} */ picture) =>
        layer.show(town, picture, page.state.news?.scale ?? null),
      ),
    );
    this.showClosures = whenDifferent((/** @type {Closure[]} */ closures, /** @type {boolean} */ hasTown) => {
      for (const layer of this.layers) layer.showClosures(hasTown ? closures : [], (at) => this.#reopen(at));
    });
    this.showKey = whenChanged((/** @type {number | undefined} */ carsPerDot) =>
      fill(find("#traffic-key"), keyEntries(catalog.key, carsPerDot), this.clock.button),
    );
  }

  /** @param {TrafficState} state */
  draw(state) {
    const { news, town, parts } = state;
    this.#frame(state);
    this.layers.forEach((layer, side) => {
      /** @type {Picture | undefined} */
      const picture = parts.get(news.pictures[side] ?? "");
      this.showPictures[side](town, picture);
      layer.townMap.pins.show([news.centre]);
      setText(find(`${FRAMES[side]} h3 span`), news.titles[side]);
      setText(find(`${FRAMES[side]} h3 b`), picture?.routes.length ? `${picture.meanTrip} a trip` : "");
    });
    this.showClosures(news.closures, Boolean(town));
    this.showKey(news.scale?.carsPerDot);
    this.clock.run();
  }

  /**
   * On the busy streets, as soon as those are known.
   * @param {TrafficState} state
   */
  #frame({ framing, news, town }) {
    if (framing === this.#framed || framing.when === "never") return;
    const { townMap } = this.layers[0];
    if (news.scale) {
      this.#framed = framing;
      townMap.resize();
      townMap.map.fitBounds(news.scale.extent, { padding: [16, 16], maxZoom: 17, animate: false });
    } else if (!town || townMap.town !== town) {
      frameTown(townMap, news.town);
    }
    this.follow();
  }

  /**
   * A street with cars on it is taken before a side street that is a little nearer.
   * @param {TrafficLayer} layer
   * @param {L.LatLng} latlng
   */
  #click(layer, latlng) {
    const { townMap, picture } = layer;
    const { choices, news, isLoading } = this.page.state;
    if (choices.click === "move") return this.#moveCentre(latlng);
    const edge = layer.edgeAt(latlng);
    const street = picture && edge !== null ? picture.streets[edge] : townMap.streetAt(latlng);
    if (street === null || !townMap.town) {
      townMap.say("Click on a street to close it.");
      setTimeout(() => townMap.say(""), HINT_MS);
      return;
    }
    const closedAt = isLoading ? -1 : (news?.closures.findIndex((each) => each.street === street) ?? -1);
    if (closedAt >= 0) return this.#reopen(closedAt);
    const { x, y } = placeAlong(townMap.town.lines, street, 0.5);
    this.#close([...this.#closed(), pointText(townMap.map.unproject([256 * x, 256 * y], 0))]);
  }

  /** @param {L.LatLng} place */
  #moveCentre(place) {
    this.page.choose({ click: "close" });
    this.page.change({ at: pointText(place) }, { frame: "always" });
  }

  #closed() {
    return this.page.state.link.closed?.split(";") ?? [];
  }

  /** @param {number} at */
  #reopen(at) {
    if (!this.page.state.isLoading) this.#close(this.#closed().filter((_, place) => place !== at));
  }

  /** @param {string[]} points */
  #close(points) {
    this.page.change({ closed: points.join(";") || null }, { frame: "never" });
  }
}
