// Whether dropped files are separate reports, one application or several, and sending them as applications.
import { query, upload } from "../api.js";
import { h } from "../dom.js";
/** @import { Summary } from "./types.js" */

const WAYS = { reports: "Separate reports, each audited alone", one: "One application: all the documents of one product", each: "An application for each subfolder" };
const END_OF_DIRECTORY = 0x06054b50;
const DIRECTORY_ENTRY = 0x02014b50;
const MOST_DIRECTORY_BYTES = 4 << 20;

/** The names in a ZIP file, from the directory at its end. None for any other file. @param {File} file */
async function namesIn(file) {
  const start = Math.max(file.size - MOST_DIRECTORY_BYTES, 0);
  const tail = new DataView(await file.slice(start).arrayBuffer());
  let end = tail.byteLength - 22;
  while (end >= 0 && tail.getUint32(end, true) !== END_OF_DIRECTORY) end -= 1;
  const names = [];
  let at = end < 0 ? -1 : tail.getUint32(end + 16, true) - start;
  while (at >= 0 && at + 46 <= end && tail.getUint32(at, true) === DIRECTORY_ENTRY) {
    const [name, extra, comment] = [28, 30, 32].map((offset) => tail.getUint16(at + offset, true));
    names.push(new TextDecoder().decode(tail.buffer.slice(at + 46, at + 46 + name)));
    at += 46 + name + extra + comment;
  }
  return names.filter((name) => !name.endsWith("/") && !name.startsWith("__MACOSX"));
}

/** Whether two or more folders side by side hold several files each. @param {Map<string, File>} files */
async function hasProducts(files) {
  const listed = await Promise.all([...files].map(async ([path, file]) => (/\.zip$/i.test(path) ? (await namesIn(file)).map((name) => `${path}/${name}`) : [path])));
  let paths = listed.flat().map((path) => path.split("/"));
  while (paths.length && paths.every((parts) => parts.length > 1 && parts[0] === paths[0][0])) paths = paths.map((parts) => parts.slice(1));
  const folders = paths.filter((parts) => parts.length > 1).map(([folder]) => folder);
  return new Set(folders.filter((folder, at) => folders.indexOf(folder) !== at)).size > 1;
}

export class Grouping {
  constructor() {
    this.way = "reports";
    this.isChosen = false;
    this.key = "";
    this.sent = "";
    const radios = Object.entries(WAYS).map(([value, text]) => {
      const onchange = () => { this.way = value; this.isChosen = true; };
      return h("label", {}, h("input", { type: "radio", name: "way", value, checked: value === this.way, onchange }), ` ${text}`);
    });
    this.element = h("fieldset", {}, h("legend", {}, "Review them as"), h("div", { class: "choices" }, radios));
  }

  /** Until the reviewer chooses, it goes by the folders. @param {Map<string, File>} files */
  async suggest(files) {
    const way = await hasProducts(files).catch(() => false) ? "each" : "reports";
    if (this.isChosen) return;
    this.way = way;
    this.element.querySelector(`[value=${way}]`).checked = true;
  }

  /**
   * Returns the address of the page to go to.
   * @param {Map<string, File>} files
   * @param {object} options
   * @param {(share: number) => void} onProgress
   */
  async send(files, options, onProgress) {
    const [first] = files.keys();
    const folder = first.split("/")[0];
    const reference = [...files.keys()].every((path) => path.split("/")[0] === folder) ? folder.replace(/\.zip$/i, "").slice(0, 200) : "";
    if (this.way === "one") return `#/applications/${(await sendApplication(files, { reference, ...options }, onProgress)).id}`;
    // The same files get the same key, so sending them again after a failure stores none twice.
    const sent = JSON.stringify([[...files].map(([path, { size, lastModified }]) => [path, size, lastModified]), options]);
    if (sent !== this.sent) this.key = crypto.getRandomValues(new Uint32Array(4)).join("-");
    this.sent = sent;
    /** @type {{items: Summary[]}} */
    const { items } = await upload(`/v1/applications/split?${query(options)}`, formOf(files), { "Idempotency-Key": this.key }, onProgress);
    return `#/applications/${items.map(({ id }) => id).join(".")}`;
  }
}

/** @param {Map<string, File>} files */
function formOf(files) {
  const body = new FormData();
  for (const [name, file] of files) body.append("files", file, name);
  return body;
}

/**
 * @param {Map<string, File>} files
 * @param {object} options
 * @param {(share: number) => void} onProgress
 * @returns {Promise<Summary>}
 */
export const sendApplication = (files, options, onProgress) => upload(`/v1/applications?${query(options)}`, formOf(files), {}, onProgress);
