// What was recognised in a picture: how sure that is, and the picture itself beside the text.
import { rendered } from "../api.js";
import { button, failure, fill, h } from "../dom.js";
/** @import { Schemas } from "../application/types.js" */

const CLEAR_FROM = 0.9;
const AROUND_POINTS = 3;
const SHOWN_PIXELS_PER_POINT = 2.2;

/** It never rounds up to certainty. @param {number | null | undefined} confidence */
export function confidenceText(confidence) {
  return typeof confidence === "number" ? `recognised, ${Math.min(Math.floor(100 * confidence), 99)} % sure` : "";
}

/** The class that marks a cell of the original. @param {Schemas["OutlineCell"]=} cell */
export function recognitionClass(cell) {
  if (typeof cell?.confidence !== "number") return "";
  return cell.confidence < CLEAR_FROM || cell.rivals?.length ? " recognised unsure" : " recognised";
}

/** @param {Schemas["Recognising"] | null | undefined} scan */
export function recognisingText(scan) {
  return scan ? `Recognising a scan: page ${Math.min(scan.pages_done + 1, scan.pages)} of ${scan.pages}.` : "";
}

/** @type {{url: string, picture: Promise<ImageBitmap>} | undefined} */
let lastPage;

/** @param {string} url @param {AbortSignal} signal */
function pictureAt(url, signal) {
  if (lastPage?.url !== url) {
    const picture = rendered(url, signal).then(async (response) => createImageBitmap(await response.blob()));
    lastPage = { url, picture };
    picture.catch(() => { lastPage = undefined; });
  }
  return lastPage.picture;
}

/** @param {ImageBitmap} picture @param {number[]} box @param {number} pageWidth In points. */
function cutOut(picture, [left, top, right, bottom], pageWidth) {
  const scale = picture.width / pageWidth;
  const [width, height] = [right - left, bottom - top].map((each) => each + 2 * AROUND_POINTS);
  const canvas = h("canvas", { width: Math.ceil(width * scale), height: Math.ceil(height * scale), role: "img", "aria-label": "The picture of this text" });
  canvas.getContext("2d").drawImage(picture, -(left - AROUND_POINTS) * scale, -(top - AROUND_POINTS) * scale);
  canvas.style.width = `${width * SHOWN_PIXELS_PER_POINT}px`;
  return canvas;
}

/**
 * @param {{path: string, signal: AbortSignal, outline: Schemas["Outline"], mayCorrect: boolean, correct: (change: object) => unknown}} desk
 * @param {Schemas["OutlineCell"]=} cell
 */
export function recognitionPanel(desk, cell) {
  if (typeof cell?.confidence !== "number") return null;
  const { location, text, rivals = [] } = cell;
  const { page, box } = location;
  const holder = h("div", { class: "cut" });
  const size = page && desk.outline.pages?.[page - 1];
  if (size && box) {
    pictureAt(`${desk.path}/pages/${page}.png`, desk.signal)
      .then((picture) => fill(holder, cutOut(picture, box, size.width)))
      .catch((error) => desk.signal.aborted || fill(holder, failure(error)));
  }
  /** @param {string} own */
  const choose = (own) => button(`It says “${own}”`, () => desk.correct({ cells: [{ location, was: text, text: own }] }));
  const isUnsure = recognitionClass(cell).includes("unsure");
  return h("div", { class: "recognition" },
    holder,
    h("p", {}, h("b", {}, text), h("span", { class: "muted" }, ` ${confidenceText(cell.confidence)}`, isUnsure && ". No second reading agrees.")),
    isUnsure && desk.mayCorrect && h("div", { class: "bar" }, [text, ...rivals.slice(0, 3)].map(choose)),
  );
}
