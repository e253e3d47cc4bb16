// Making elements. Text from data is only ever added as text, never as HTML.
"use strict";

// html("button.primary", {onclick}, "Run"). The properties are optional, and empty children are left out.
function html(selector, ...content) {
  const [tag, ...classes] = selector.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes);
  if (content[0]?.constructor === Object) Object.assign(made, content.shift());
  return fill(made, ...content);
}

function svg(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return fill(made, ...children);
}

function fill(parent, ...children) {
  parent.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return parent;
}

// A sentence in which `backticks` mark a command.
function prose(text) {
  return text.split(/`([^`]+)`/).map((part, at) => (at % 2 ? html("code", part) : part));
}

function paragraphs(sentences, selector = "p") {
  return sentences.filter(Boolean).map((sentence) => html(selector, prose(sentence)));
}

function swatch(colour) {
  return html("span.swatch", { style: `background: ${colour}` });
}

function themeColour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(name).trim();
}

function grouped(number) {
  return number.toLocaleString("en");
}

function counted(number, noun) {
  return `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;
}
