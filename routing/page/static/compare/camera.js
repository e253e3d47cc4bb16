// Moves the map to show the trip, but leaves it where the visitor has put it whenever it can.

import { DOUBLE_CLICK_MS, isCurrent } from "page/ends.js";
import { frameTown } from "page/maps.js";

/** @import { Point, Route } from "report/scene" */
/** @import { TownMap } from "report/town_map.js" */
/** @import { CompareState } from "page/compare/board" */

export class Camera {
  /** @type {Point[]} */
  #points = [];
  /** @type {{ centre: L.LatLng, zoom: number } | null} */
  #framedAs = null;
  #townKey = "";
  /** @type {CompareState["framing"] | null} */
  #framing = null;
  /** @type {Set<string | null | undefined>} */
  #seenRoutes = new Set();
  #timer = 0;

  /** @param {TownMap} townMap */
  constructor(townMap) {
    this.townMap = townMap;
    townMap.map.on("resize", () => this.#isFramed() && this.#frame());
  }

  /**
   * @param {CompareState} state
   * @param {Route[]} routes
   */
  follow(state, routes) {
    const { news, framing } = state;
    const { townMap } = this;
    if (!isCurrent(state)) {
      clearTimeout(this.#timer);
      return;
    }
    const ends = news.ends.flatMap((end) => (end.point ? [end.point] : []));
    const isNewLink = framing !== this.#framing;
    const hasNewRoute = news.rows.some((row) => row.route && !this.#seenRoutes.has(row.route));
    this.#framing = framing;
    this.#seenRoutes = new Set(news.rows.map((row) => row.route));
    this.#points = [...ends, ...routes.flatMap((route) => route.line)];
    if (news.town.key !== this.#townKey) frameTown(townMap, news.town);
    this.#townKey = news.town.key;
    if (isNewLink && framing.when === "always") {
      if (ends.length === 1) townMap.map.panInside(ends[0], { padding: [60, 60], animate: false });
      else this.#frame();
    } else if (hasNewRoute && !(isNewLink && framing.when === "never") && !townMap.shows(this.#points)) {
      // Someone who has zoomed in on a detail is left there. The wait is for a click that turns out to be double.
      const wantsWholeTrip = (isNewLink && framing.when === "ifHidden") || townMap.shows(ends);
      if (wantsWholeTrip) this.#timer = setTimeout(() => this.#frame(), DOUBLE_CLICK_MS);
    }
  }

  #frame() {
    if (this.#points.length < 2) return;
    const { townMap } = this;
    this.#framedAs = null; // framing may resize the map first
    townMap.frame(this.#points);
    this.#framedAs = { centre: townMap.map.getCenter(), zoom: townMap.map.getZoom() };
  }

  /** Whether the map is still where the page put it. Resizing keeps its centre, to within a pixel or two. */
  #isFramed() {
    const { map } = this.townMap;
    const framed = this.#framedAs;
    return framed?.zoom === map.getZoom() && map.project(framed.centre).distanceTo(map.project(map.getCenter())) < 3;
  }
}
