// Maps on the page.

import { TownMap } from "report/town_map.js";

/** @import { MapOptions } from "report/town_map.js" */
/** @import { News } from "page/protocol" */

/**
 * @param {HTMLElement} container
 * @param {MapOptions} [options]
 */
export function makeMap(container, options) {
  const map = L.map(container, { zoomControl: false, maxZoom: 20, zoomSnap: 0.25, trackResize: false });
  return new TownMap(map.setView([0, 0], 2), options);
}

/**
 * @param {TownMap} townMap
 * @param {News["town"]} town
 */
export function frameTown(townMap, { bounds: [south, west, north, east] }) {
  townMap.resize();
  townMap.map.fitBounds(L.latLngBounds([south, west], [north, east]), { animate: false });
}

/**
 * Makes two maps pan and zoom together, while both are shown.
 * @param {TownMap} leader
 * @param {TownMap} follower
 * @returns {() => void} Brings the follower to the leader. Call it whenever the follower has been hidden.
 */
export function keepInStep(leader, follower) {
  let isStepping = false;
  /**
   * @param {TownMap} from
   * @param {TownMap} to
   */
  const step = (from, to) => {
    if (isStepping || ![from, to].every(({ map }) => map.getContainer().clientWidth)) return;
    isStepping = true;
    to.resize();
    to.map.setView(from.map.getCenter(), from.map.getZoom(), { animate: false });
    isStepping = false;
  };
  leader.map.on("moveend", () => step(leader, follower));
  follower.map.on("moveend", () => step(follower, leader));
  return () => step(leader, follower);
}

/**
 * A clicked point, as a link holds it.
 * @param {L.LatLng} place
 */
export function pointText(place) {
  const { lat, lng } = place.wrap();
  return `${lat.toFixed(6)}, ${lng.toFixed(6)}`;
}
