// What survives a reload. A browser may forbid storage, and then nothing does.

/** @param {string} name @returns {any} */
export function recall(name) {
  try {
    return JSON.parse(localStorage.getItem(`roundwise-${name}`) ?? "null");
  } catch {
    return null;
  }
}

/** Returns whether it was kept. @param {string} name @param {unknown} value */
export function keep(name, value) {
  try {
    localStorage.setItem(`roundwise-${name}`, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}
