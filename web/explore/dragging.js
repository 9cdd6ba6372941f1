// A slider that changes the address. One drag is one step for Back, however many stops it passes.

/** @import { Page, Params } from "../core/page.js" */

/** @param {Page} page @param {string} name @param {(stop: number) => Params} paramsAt */
export function dragging(page, name, paramsAt) {
  const drag = page.local(`${name} drag`, () => ({ hasBegun: false }));
  return {
    /** @param {number} stop */
    choose(stop) {
      if (drag.hasBegun) page.adjust(paramsAt(stop));
      else page.set(paramsAt(stop));
      drag.hasBegun = true;
    },
    end: () => (drag.hasBegun = false),
  };
}
