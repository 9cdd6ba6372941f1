// The files that the user has chosen. A draft has only their keys, since no file survives a reload.

/**
 * @typedef {"graph" | "table" | "truth" | ""} Role The last is not settled yet.
 * @typedef {{key: string, name: string, size?: number, role: Role, sheet?: string}} ChosenFile
 *   The graph's own sheet is among the options of its reading.
 */

/** By key, each with the digest of what it held when it was chosen. @type {Map<string, {file: File, digest: Promise<string | undefined>}>} */
const held = new Map();

/**
 * Two 32-bit hashes of all its bytes, or undefined if it cannot be read. The browser's own hashes are
 * there only on pages served over HTTPS.
 * @param {File} file
 */
async function digestOf(file) {
  let first = 0x811c9dc5;
  let second = file.size | 0;
  try {
    const reader = file.stream().getReader();
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      const bytes = chunk.value;
      for (let place = 0; place < bytes.length; place += 1) {
        first = Math.imul(first ^ (bytes[place] ?? 0), 0x01000193);
        second = Math.imul(second ^ (second >>> 15), 0x2c1b3c6d) + first;
      }
    }
    return `${first} ${second}`;
  } catch {
    return undefined;
  }
}

/** @param {File} file @param {Role} role @returns {ChosenFile} */
export function hold(file, role) {
  const key = crypto.getRandomValues(new Uint32Array(2)).join("-");
  held.set(key, { file, digest: digestOf(file) });
  return { key, name: file.name, size: file.size, role };
}

/** Undefined if it must be chosen again. @param {ChosenFile} chosen */
export const fileOf = ({ key }) => held.get(key)?.file;

/** @param {ChosenFile} chosen */
export const mustBeChosenAgain = ({ name }) =>
  new Error(
    `Choose \`${name}\` again. A page cannot read a file after a reload, or once it has changed on disk.`,
  );

/**
 * The file and its digest. It throws unless the file is still as it was when it was chosen and previewed.
 * @param {ChosenFile} chosen
 */
export async function unchanged(chosen) {
  const { file, digest } = held.get(chosen.key) ?? {};
  const now = file && (await digestOf(file));
  if (file && now && now === (await digest)) return { file, digest: now };
  held.delete(chosen.key);
  throw mustBeChosenAgain(chosen);
}

/** What a file's name says that it is. @param {string} name @returns {Role} */
function roleByName(name) {
  if (/edge|link/i.test(name)) return "graph";
  if (/truth|communit|cmty|cluster|label/i.test(name)) return "truth";
  return /node|vert(ex|ices)|attribute/i.test(name) ? "table" : "";
}

/** Each role goes to at most one file. The user settles those that the names do not. @param {string[]} names @param {boolean} hasGraph already @returns {Role[]} */
export function guessRoles(names, hasGraph) {
  const claims = names.map(roleByName);
  if (names.length === 1) return [(hasGraph && claims[0]) || "graph"];
  const count = (/** @type {Role} */ role) => claims.filter((claim) => claim === role).length;
  return claims.map((claim) => {
    if (count(claim) > 1) return "";
    return claim === "" && count("graph") === 0 ? "graph" : claim;
  });
}
