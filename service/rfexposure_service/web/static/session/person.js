// Who is signed in. All that the tab keeps is theirs, so it goes when somebody else signs in.
import { h } from "../dom.js";
/** @import { Schemas } from "../application/types.js" */
/** @typedef {Schemas["CallerView"]} Person */

const ROLES = ["read", "submit", "review", "admin"];
const CREDENTIALS = ["key", "refresh"];
const UNSENT = /^(unsent |keying |lab$)/;

/** @returns {Person | null} */
export const lastPerson = () => JSON.parse(sessionStorage.getItem("person") ?? "null");

/** @param {Person} person */
export const nameOf = ({ name, actor }) => name || (actor === "local" ? "Local user" : actor);

export const hasUnsentText = () => Object.keys(sessionStorage).some((name) => UNSENT.test(name));

/** An expired key's successor has another id, and a name is not unique, so we ask. @param {Person} last @param {Person} next */
function isSame(last, next) {
  if (last.tenant !== next.tenant) return false;
  if (last.actor === next.actor) return true;
  if (![last, next].every(({ actor }) => actor.startsWith("key:"))) return false;
  return last.name === next.name && window.confirm(`This tab holds the unsent work of ${nameOf(last)}, who used another key. Is that work yours? If not, it is discarded.`);
}

/** Returns whether the tab's work is theirs to go on with. @param {Person} person */
export function adopt(person) {
  const last = lastPerson();
  const goesOn = last !== null && isSame(last, person);
  if (last && !goesOn) {
    for (const name of Object.keys(sessionStorage).filter((each) => !CREDENTIALS.includes(each))) sessionStorage.removeItem(name);
  }
  sessionStorage.setItem("person", JSON.stringify(person));
  return goesOn;
}

/** @param {Person} person */
export const personInWords = (person) => (person.actor === "local" ? "No sign-in is needed" : `${nameOf(person)} · ${person.role} · ${person.tenant}`);

/** @param {Person} person @param {string} role */
export const hasRole = (person, role) => ROLES.indexOf(person.role) >= ROLES.indexOf(role);

/** Null if their role is enough. @param {Person} person @param {string} role @param {string} purpose Such as "Assessing a device". */
export function roleNotice(person, role, purpose) {
  if (hasRole(person, role)) return null;
  return h("p", { class: "panel", role: "status" }, `${purpose} needs the role ${role}, and yours is ${person.role}. Ask your administrator for it.`);
}
