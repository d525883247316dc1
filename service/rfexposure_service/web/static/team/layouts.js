// Taught layouts: the offer to remember one on the desk, and the page that lists them.
import { call, constant, downloadButton, json, post, query } from "../api.js";
import { button, failure, fill, h, panel, placeText, table, when } from "../dom.js";
import { hasRole } from "../session/person.js";
/** @import { Schemas } from "../application/types.js" */
/** @typedef {Schemas["TaughtLayout"]} Taught */
/** @typedef {Schemas["OutlineLayout"]} Found */

/** @param {Taught} layout */
const credit = ({ taught_by, taught_by_name, taught_at }) => `${taught_by_name || taught_by}, ${when(taught_at)}`;

/** @param {Pick<Taught, "headings" | "columns">} layout */
function columnsTable({ headings, columns }) {
  return table(["Heading", "Read as"], headings.map((heading, place) => {
    const column = columns.find(({ position }) => position === place);
    return [heading || "(no heading)", column ? [column.role, column.unit].filter(Boolean).join(" in ") : h("span", { class: "muted" }, "left to the reader")];
  }));
}

export class Teaching {
  /** @param {AbortSignal} signal */
  constructor(signal) {
    this.signal = signal;
    this.offer = h("div", { class: "offer", role: "status" });
    this.section = h("div", { class: "layout" });
    /** @type {Found[]} */
    this.found = [];
    /** @type {Map<string | undefined, Taught>} */
    this.taught = new Map();
  }

  /** @param {Found[]} found @param {boolean} isConfirmed Whether a reviewer has confirmed a guess in reading them. */
  async show(found, isConfirmed) {
    this.found = found;
    await this.load();
    const offered = found.filter((each) => (each.is_corrected || isConfirmed) && !this.isTaught(each));
    fill(this.offer, offered.map((layout) => h("div", { class: "bar" },
      h("span", {}, `Read later tables with the headings at ${placeText(layout.location)} in the same way?`),
      this.rememberButton(layout),
      button("Not now", () => fill(this.offer)),
    )));
  }

  async load() {
    /** @type {Schemas["LayoutList"]} */
    const { items } = this.found.length ? await json("/v1/layouts", { signal: this.signal }) : { items: [] };
    this.taught = new Map(items.map((each) => [each.id, each]));
    fill(this.section, this.found.length > 0 && h("details", { class: "mode", open: this.section.firstChild?.open },
      h("summary", {}, "How the columns are read, and remembering that"),
      this.found.map((layout) => {
        const known = this.taught.get(layout.id);
        return [
          columnsTable(layout),
          known && h("p", { class: "muted" }, `A layout with these headings was taught by ${credit(known)}.`),
          !this.isTaught(layout) && h("div", { class: "bar" }, this.rememberButton(layout, "These columns are right: remember them")),
        ];
      }),
    ));
  }

  /** @param {Found} layout */
  isTaught({ id, columns }) {
    return JSON.stringify(this.taught.get(id)?.columns) === JSON.stringify(columns);
  }

  /** @param {Found} layout */
  rememberButton({ id, headings, columns }, text = "Remember this layout") {
    return button(text, async () => {
      const known = this.taught.get(id);
      if (known && !window.confirm(`This replaces the layout that was taught by ${credit(known)}. Replace it?`)) return;
      try {
        await post("/v1/layouts", { headings, columns, replaces: known?.version });
        fill(this.offer, h("div", { class: "bar" }, h("span", {}, "The layout is remembered. Documents that are submitted from now on are read by it."), button("Close", () => fill(this.offer))));
      } catch (error) {
        this.offer.append(failure(/** @type {any} */ (error)));
      }
      await this.load();
    });
  }
}

/** @param {HTMLElement} view @param {AbortSignal} signal */
export async function layoutsPage(view, signal) {
  const mayForget = hasRole(await constant("/v1/me"), "review");
  const [list, trouble] = [h("div"), h("div")];
  /** @param {Taught} layout */
  async function forget({ id, version }) {
    if (!window.confirm("Forget this layout? Filings that were read by it stay as they are.")) return;
    await call(`/v1/layouts/${id}?${query({ seen: version })}`, { method: "DELETE" }).then(() => fill(trouble), (error) => fill(trouble, failure(error)));
    await load();
  }
  async function load() {
    /** @type {Schemas["LayoutList"]} */
    const { items } = await json("/v1/layouts", { signal });
    fill(list, items.length ? items.toReversed().map((layout) => h("section", { class: "panel layout" },
      h("div", { class: "bar" }, h("h2", {}, `Taught by ${credit(layout)}`), mayForget && button("Forget", () => forget(layout))),
      columnsTable(layout),
    )) : panel("No layout is taught yet. Correct or confirm a column on a filing's desk, and it offers to remember that."));
  }
  fill(view,
    h("div", { class: "bar" }, h("h1", {}, "Layouts"), downloadButton("Export", "/v1/layouts", "layouts.json")),
    h("p", { class: "muted" }, "A submitted table with exactly these headings is read as shown here, and its arithmetic is still checked. The command line reads in the same way with the exported file: ", h("code", {}, "rfexposure assess --layouts layouts.json")),
    trouble,
    list,
  );
  await load();
}
