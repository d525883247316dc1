// Looking for colleagues' changes while a page is open.

const EVERY_MS = 2000;

/** A look that fails is let go, since the next may succeed. @param {AbortSignal} signal @param {() => Promise<unknown>} look */
export async function keepLooking(signal, look) {
  for (;;) {
    await new Promise((resume) => { setTimeout(resume, EVERY_MS); });
    if (signal.aborted) return;
    if (!document.hidden) await look().catch(() => {});
  }
}
