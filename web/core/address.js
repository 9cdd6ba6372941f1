// The address after `#`: a page's path, and the part of its state that can be shared.

/** Browsers ignore or refuse more than 100 changes of the address in ten seconds. */
const MOST_CHANGES = 60;
const PERIOD_MILLISECONDS = 10_000;
const POSTPONED_MILLISECONDS = 400;

/** The times of the recent changes. @type {number[]} */
let changes = [];
let postponed = 0;

export const pathInAddress = () => location.hash.slice(1).replace(/\?.*/s, "");

/** A change that was postponed is dropped, since the user has gone elsewhere. */
export function readAddress() {
  clearTimeout(postponed);
  postponed = 0;
  const path = pathInAddress();
  return { path, query: new URLSearchParams(location.hash.slice(1 + path.length)) };
}

/**
 * While a replay runs or a slider is dragged, the address may lag by a moment.
 * @param {() => string} hash @param {"push" | "replace"} how
 */
export function writeAddress(hash, how) {
  const write = () => {
    clearTimeout(postponed);
    postponed = 0;
    changes.push(Date.now());
    history[`${how}State`](null, "", hash());
  };
  changes = changes.filter((time) => time > Date.now() - PERIOD_MILLISECONDS);
  if (how === "push" || changes.length < MOST_CHANGES) write();
  else postponed ||= setTimeout(write, POSTPONED_MILLISECONDS);
}
