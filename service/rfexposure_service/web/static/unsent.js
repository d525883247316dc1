// What a reviewer has typed about a filing and not yet sent. It is kept for the tab, so leaving or reloading loses none.
import { bound } from "./dom.js";

/** Does what pressing the key would do now. */
export function retype(key) {
  const target = document.activeElement;
  if (target.matches(".comment") && (key.length === 1 || key === "Backspace")) {
    target.value = key === "Backspace" ? target.value.slice(0, -1) : target.value + key;
    target.dispatchEvent(new Event("input"));
  } else target.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
}

export class Unsent {
  constructor(filing) {
    this.storedAs = `unsent ${filing}`;
    this.texts = JSON.parse(sessionStorage.getItem(this.storedAs)) ?? {};
  }

  /** A text input that shows `sent` until something else is typed. */
  input(key, sent, attributes) {
    const control = bound({ [key]: this.texts[key] ?? sent }, key, { maxlength: 2000, class: "comment", "data-key": key, ...attributes });
    control.addEventListener("input", () => this.store(Object.assign(this.texts, { [key]: control.value })));
    return control;
  }

  /** Whatever was typed while `sent` was on its way is kept. */
  forget(sent) {
    for (const [key, text] of Object.entries(sent)) if (this.texts[key] === text) delete this.texts[key];
    this.store(this.texts);
  }

  store(texts) {
    if (Object.keys(texts).length) sessionStorage.setItem(this.storedAs, JSON.stringify(texts));
    else sessionStorage.removeItem(this.storedAs);
  }
}
