// An application's files, and the changes that reviewers have made.
import { downloadButton, json, query } from "../api.js";
import { baseName, bound, button, field, form, h, signature, table, when } from "../dom.js";
import { badge, factText, KINDS, placeName, QUANTITIES } from "./wording.js";
/** @import { Desk, Doc, Summary } from "./types.js" */

/** @param {Desk} desk @param {string} text @param {Doc=} replaced */
function picker(desk, text, replaced) {
  const onchange = (/** @type {{target: HTMLInputElement}} */ { target }) => {
    const files = [...(target.files ?? [])];
    target.value = "";
    desk.act(async () => {
      for (const [place, file] of files.entries()) {
        const path = `${desk.path}/documents?${query({ filename: file.name, replaces: replaced?.number, seen: place === 0 && desk.review.version })}`;
        desk.team.noteOwn(await json(path, { method: "POST", body: file, headers: { "Content-Type": "application/octet-stream" } }));
      }
    });
  };
  const label = replaced ? `Replace ${baseName(replaced.file)}` : text;
  return h("label", { class: "picker" }, text, h("input", { type: "file", class: "unseen", multiple: !replaced, "aria-label": label, onchange }));
}

/** @param {Desk} desk @param {Doc} doc */
async function askWhereTo(desk, doc) {
  /** @type {{items: Summary[]}} */
  const { items } = await json("/v1/applications?status=succeeded&limit=200");
  const others = items.filter(({ id }) => id !== desk.review.application.id);
  const state = { to: others[0]?.id };
  const options = Object.fromEntries(others.map((each) => [each.id, [each.reference, each.device, when(each.created_at), each.id.slice(-6)].filter(Boolean).join(" · ")]));
  const move = () => desk.act(() => desk.team.post(`documents/${doc.number}/move`, { ...state, seen: desk.review.version }));
  desk.edit(form(move, h("div", { class: "edit" },
    others.length ? [field(`Move ${baseName(doc.file)} to`, bound(state, "to", { options })), h("button", { class: "primary" }, "Move")] : h("p", {}, "There is no other application to move it to."),
    button("Cancel", () => desk.edit(null)),
  )));
}

/** @param {Desk} desk @param {Doc} doc */
function row(desk, doc) {
  const { number } = doc;
  const name = baseName(doc.file);
  /** @param {string} kind */
  const setKind = (kind) => desk.correct({ documents: [{ number, kind }] });
  const onchange = (/** @type {{target: HTMLSelectElement}} */ { target }) => setKind(target.value);
  const mayBeConfirmed = desk.mayDecide && !doc.is_understood && doc.kind === "other";
  return [
    [button(name, () => desk.show([{ file: doc.file, document: number }]), { class: "link", title: doc.file }), h("div", { class: "muted" }, doc.report_number)],
    desk.mayDecide ? bound({ kind: doc.kind }, "kind", { options: KINDS, "aria-label": `Kind of ${name}`, onchange }) : KINDS[doc.kind],
    [
      !doc.is_understood && [badge("not-read", "⊘", "Not understood"), " "],
      doc.remark,
      mayBeConfirmed && [" ", button("It does not matter here", () => setKind("other"), { class: "link" })],
    ],
    h("div", { class: "bar" },
      downloadButton("Download", `${desk.path}/documents/${number}`, name),
      desk.mayDecide && [
        button("Add a fact", () => desk.keyIn(doc), { "aria-label": `Add a fact from ${name}` }),
        picker(desk, "Replace", doc),
        button("Move", () => askWhereTo(desk, doc).catch((error) => desk.fail(error)), { "aria-label": `Move ${name}` }),
        button("Remove", () => desk.correct({ documents: [{ number, removed: true }] }), { "aria-label": `Remove ${name}` }),
      ],
    ),
  ];
}

/** @param {Desk} desk */
export function documentsSection(desk) {
  return [
    h("div", { class: "bar" }, h("h2", {}, "Documents"), desk.mayDecide && picker(desk, "Add a late file")),
    h("div", { class: "documents" }, table(["File", "Kind", "Remark", "Actions"], desk.review.result.documents.map((doc) => row(desk, doc)))),
  ];
}

/** Each can be undone alone. @param {Desk} desk */
export function changesSection(desk) {
  const { changes: { removed = {}, kinds = {}, facts = {}, names = {} }, corrections } = desk.review;
  /** @param {string} text @param {object} undo */
  const item = (text, undo) => h("li", {}, text, " ", desk.mayDecide && button("Undo", () => desk.correct(undo), { class: "link", "aria-label": `Undo: ${text}` }));
  const items = [
    ...Object.entries(removed).map(([number, reason]) => item(`${baseName(names[number])} is ${reason}.`, { documents: [{ number: Number(number), removed: false }] })),
    ...Object.entries(kinds).filter(([number]) => !(number in removed))
      .map(([number, kind]) => item(`${baseName(names[number])} is read as: ${KINDS[kind]}.`, { documents: [{ number: Number(number), kind: null }] })),
    ...Object.entries(facts).flatMap(([id, { was, now }]) => [now ?? was].filter((fact) => fact !== null).map((fact) => item(
      `${QUANTITIES[fact.quantity]} at ${placeName(fact)}: ${now ? factText(now) : "left out"}, ${was ? `read as ${factText(was)}` : "keyed in"}.`,
      { facts: [{ id, undo: true }] },
    ))),
  ];
  const last = corrections.findLast(({ status }) => status === "applied");
  return last && [
    h("h2", {}, "Changes"),
    h("ul", { class: "assumed" }, items),
    h("p", { class: "muted" }, `Last changed by ${signature(last)}. The record lists every change.`),
  ];
}
