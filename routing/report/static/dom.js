// Making elements. Text from data is only ever added as text, never as HTML.

/** @typedef {Node | string | false | null | undefined | 0 | Children} Child An empty one is left out. */
/** @typedef {Child[]} Children */
/**
 * @template {string} Selector
 * @typedef {Selector extends `${infer Tag}.${string}` ? Tag : Selector} TagOf
 */
/**
 * @template {string} Selector
 * @typedef {HTMLElementTagNameMap[TagOf<Selector> & keyof HTMLElementTagNameMap]} ElementOf
 */

/**
 * Such as `html("button.primary", { onclick }, "Run")`. The properties are optional.
 * @template {string} Selector
 * @param {Selector} selector A tag, and any classes.
 * @param {Child | Record<string, unknown>} [first]
 * @param {Children} children
 * @returns {ElementOf<Selector>}
 */
export function html(selector, first, ...children) {
  const [tag, ...classes] = selector.split(".");
  const made = /** @type {ElementOf<Selector>} */ (document.createElement(tag));
  made.classList.add(...classes);
  const hasProperties = first && first.constructor === Object;
  if (hasProperties) Object.assign(made, first);
  return fill(made, !hasProperties && /** @type {Child} */ (first), children);
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {Children} children
 */
export function svg(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  return fill(made, children);
}

/**
 * @template {Element} Parent
 * @param {Parent} parent
 * @param {Children} children
 */
export function fill(parent, ...children) {
  parent.replaceChildren(...flattened(children));
  return parent;
}

/**
 * @param {Child} child
 * @returns {(Node | string)[]}
 */
function flattened(child) {
  if (Array.isArray(child)) return child.flatMap(flattened);
  return child ? [child] : [];
}

/**
 * An element that must be there.
 * @param {string} selector
 * @param {ParentNode} [within]
 */
export function find(selector, within = document) {
  const found = within.querySelector(selector);
  if (!(found instanceof HTMLElement)) throw new Error(`Nothing matches ${selector}.`);
  return found;
}

/** @param {string} text A sentence in which `backticks` mark a command. */
export function prose(text) {
  return text.split(/`([^`]+)`/).map((part, at) => (at % 2 ? html("code", part) : part));
}

/** @param {(string | null | undefined | false)[]} sentences */
export function paragraphs(sentences, selector = "p") {
  return sentences.map((sentence) => sentence && html(/** @type {"p"} */ (selector), prose(sentence)));
}

/**
 * Leaves the element alone if it already says this, so that a screen reader does not repeat it.
 * @param {Element} element
 * @param {string | null | undefined} sentence
 */
export function setText(element, sentence) {
  if (element.textContent !== (sentence ?? "").replace(/`([^`]+)`/g, "$1")) fill(element, prose(sentence ?? ""));
}

/** @param {string} colour */
export function swatch(colour) {
  return html("span.swatch", { style: `background: ${colour}` });
}

/** @param {string} name A variable of map.css, such as "--ink". */
export function themeColour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(name).trim();
}

/** @param {number} number */
export function grouped(number) {
  return number.toLocaleString("en");
}

/**
 * @param {number} number
 * @param {string} noun
 */
export function counted(number, noun) {
  return `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;
}
