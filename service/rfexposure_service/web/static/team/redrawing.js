// Drawing a part of the page again without losing what is being typed in it.

/** @type {WeakSet<EventTarget>} */
const edited = new WeakSet();
window.addEventListener("input", ({ target }) => target && edited.add(target), { capture: true });

/** By a name that the same element has after the drawing too. @param {HTMLElement} root */
function controlsIn(root) {
  /** @type {Map<string, any>} */
  const found = new Map();
  for (const each of /** @type {NodeListOf<any>} */ (root.querySelectorAll("input, select, textarea, details, button, a, article"))) {
    const text = each.labels?.[0]?.textContent ?? each.querySelector("summary")?.textContent ?? each.textContent;
    let name = `${each.tagName} ${each.dataset.key ?? each.getAttribute("href") ?? each.ariaLabel ?? text}`;
    while (found.has(name)) name += "'";
    found.set(name, each);
  }
  return found;
}

/** @param {any} old @param {any} now */
function carryOver(old, now) {
  if (old.tagName === "DETAILS") now.open = old.open;
  // An input with a key gets its text from the tab's storage.
  if (!edited.has(old) || "key" in old.dataset || old.type === "file") return;
  if (old.type === "checkbox") {
    if (now.checked !== old.checked) now.click();
  } else if (old.tagName !== "SELECT" || !old.ariaLabel) { // one with no label of its own acts as soon as it is chosen
    now.value = old.value;
    now.dispatchEvent(new Event("input", { bubbles: true }));
  }
}

/** @param {HTMLElement} root @param {() => void} draw */
export function keepingInput(root, draw) {
  const before = controlsIn(root);
  const focused = /** @type {any} */ (document.activeElement);
  draw();
  for (const [name, now] of controlsIn(root)) {
    const old = before.get(name);
    if (!old || old === now) continue;
    carryOver(old, now);
    if (old !== focused) continue;
    now.focus({ preventScroll: true });
    if (old.type === "text") now.setSelectionRange(old.selectionStart, old.selectionEnd);
  }
}

/** After the first click the page moves on, so a second would land on the next point. @param {HTMLElement} root */
export function ignoreDoubleClicks(root) {
  root.addEventListener("click", (event) => {
    const control = event.target instanceof Element && event.target.closest("button, input[type=checkbox]");
    if (event.detail < 2 || !control || control.matches(".place, .zoom *, [aria-keyshortcuts=j], [aria-keyshortcuts=k]")) return;
    event.preventDefault();
    event.stopPropagation();
  }, { capture: true });
}
