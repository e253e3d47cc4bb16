// Controls that any view may use: dialogs, a choice of a few, an option's field, a job's status, and downloads.

import { fill, html, paragraphs, prose, setText } from "report/dom.js";
import { whenDifferent } from "page/page.js";
import { download, sentenceOf } from "page/server.js";

/** @import { Job, Setting } from "page/protocol" */
/** @import { Page } from "page/page.js" */

export class Dialog {
  body = html("div.dialog-body");

  /**
   * @param {string} id
   * @param {string} title Also on `button`, which opens it.
   * @param {() => void} [onOpen] Fills `body`.
   */
  constructor(id, title, onOpen) {
    const close = html("button.quiet", { ariaLabel: "Close", onclick: () => this.element.close() }, "×");
    this.element = html(
      "dialog",
      { id, ariaLabel: title },
      html("div.dialog-title", html("h2", title), close),
      this.body,
    );
    this.element.addEventListener("mousedown", ({ target }) => target === this.element && this.element.close()); // on the backdrop
    this.button = html("button", title);
    this.button.onclick = () => {
      onOpen?.();
      this.element.showModal();
    };
    document.body.append(this.element);
  }
}

/** A row of buttons, of which one at most is pressed. */
export class Segments {
  /**
   * @param {string} label
   * @param {Record<string, string>} titles By value.
   * @param {(value: string) => void} onChoose
   */
  constructor(label, titles, onChoose) {
    this.buttons = Object.entries(titles).map(([value, title]) =>
      html("button", { value, onclick: () => onChoose(value) }, title),
    );
    this.element = html("div.segments", { role: "group", ariaLabel: label }, this.buttons);
  }

  /** @param {string | undefined} value */
  show(value) {
    for (const button of this.buttons) button.ariaPressed = String(button.value === value);
  }
}

/**
 * A field that changes one key of the link. A value that is not valid is reported beside it, and on the page.
 * @param {Page<any, any>} page
 * @param {Setting} setting
 */
export function settingField(page, setting) {
  const { name, label } = setting;
  const value = page.state.link[name] ?? String(setting.default ?? "");
  const input = fieldFor(setting);
  const fault = html("small.fault", { role: "alert" });
  const apply = () => {
    const isValid = input.checkValidity();
    fill(fault, !isValid && `Give ${setting.wanted}.`);
    if (!isValid) page.set({ notice: `${label} was not changed; give ${setting.wanted}.` });
    else if ((input.value || undefined) !== page.state.link[name]) page.change({ [name]: input.value || null });
  };
  Object.assign(input, { value, ariaLabel: label, onchange: apply });
  // Text that is no number leaves the value empty, and so may count as no change.
  input.onblur = () => input.validity.badInput && apply();
  return html("label.field", html("b", label), input, fault, html("small", prose(setting.summary)));
}

/** @param {Setting} setting */
function fieldFor({ choices, range, isWhole, whenUnset = "", default: usual }) {
  if (choices) {
    const offered = Object.entries({ ...(usual === null && { "": whenUnset }), ...choices });
    return html(
      "select",
      offered.map(([value, title]) => html("option", { value }, title)),
    );
  }
  const limits = range && { type: "number", min: range[0], max: range[1], step: isWhole ? 1 : "any" };
  return html("input", { placeholder: whenUnset, ...limits });
}

/**
 * A job that has no result yet: its place in the queue, its progress, its fault, and the button that starts it.
 * Only text changes as the job goes on, so no press or focus is lost to a redraw.
 */
export class JobStatus {
  #message = html("p.soft.status");
  #bar = html("progress");
  #estimate = html("span.estimate");
  #progress = html("div.progress", this.#bar, this.#estimate);
  #buttons = html("span");
  #showButtons = whenDifferent(this.#drawButtons.bind(this));
  element = html("div.job", this.#progress, html("div.status-line", this.#message, this.#buttons));

  /**
   * @param {Page<any, any>} page
   * @param {string} label Of the progress bar.
   */
  constructor(page, label) {
    this.#bar.ariaLabel = label;
    this.page = page;
  }

  /** @param {Job} job */
  show({ key, state, message, isPaid, cost, check, estimate, share }) {
    this.element.hidden = state === "done";
    this.#progress.hidden = state !== "running";
    if (share === undefined) this.#bar.removeAttribute("value");
    else this.#bar.value = share;
    setText(this.#estimate, estimate);
    setText(this.#message, [message, cost].filter(Boolean).join(" "));
    this.#message.className = `status ${state === "failed" ? "notice" : "soft"}`;
    this.#showButtons({ key, state, isPaid, check });
  }

  /** @param {Pick<Job, "key" | "state" | "isPaid" | "check">} job */
  #drawButtons({ key, state, isPaid, check }) {
    /** @param {string} job */
    const starts = (job) => ({ onclick: () => this.page.act("start", { job }) });
    const isOver = state === "failed" || state === "stopped";
    fill(
      this.#buttons,
      check && html("button", starts(check), "Check again"),
      state === "unavailable" && html("button", { disabled: true }, "Run on the QPU"),
      state === "offered" && html("button", starts(key), "Run on the QPU"),
      isOver && html("button", starts(key), isPaid ? "Try again on the QPU" : "Try again"),
    );
  }
}

/**
 * A button that saves the answer to an action as a file, beside a few words about it.
 * @param {string} label
 * @param {string} about
 * @param {() => { action: string, asked?: object, name: string }} request Called at each press.
 */
export function downloadOffer(label, about, request) {
  const button = html("button", label);
  const fault = html("div", { role: "alert" });
  button.onclick = async () => {
    const { action, asked = {}, name } = request();
    button.disabled = true;
    fill(fault);
    try {
      await download(action, asked, name);
    } catch (error) {
      fill(fault, paragraphs([sentenceOf(error)], "p.notice"));
    }
    button.disabled = false;
  };
  return html("div", html("div.offer", button, html("small", about)), fault);
}
