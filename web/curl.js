// The curl command that does what the page would.

import { hasKey, urlOf } from "./api.js";
import { el } from "./dom.js";

/** @param {string} text */
const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/** @param {string} path @param {object} body */
export function curlCommand(path, body) {
  const words = ["curl", quoted(`${urlOf(path)}?wait=300`)];
  if (hasKey()) words.push('-H "Authorization: Bearer $ROUNDWISE_API_KEY"');
  if (!(body instanceof FormData)) return [...words, "-d", quoted(JSON.stringify(body))].join(" ");
  body.forEach((value, name) => {
    const isText = typeof value === "string";
    words.push(isText ? "--form-string" : "-F", quoted(isText ? `${name}=${value}` : `${name}=@${JSON.stringify(value.name)}`));
  });
  return words.join(" ");
}

/** A place that shows a command and copies it. Without a clipboard it can still be selected. */
export function curlBox() {
  const [command, note] = [el("pre"), el("small", { role: "status" })];
  const element = el("div", { hidden: true }, command, note);
  /** @param {string} text */
  async function copy(text) {
    command.textContent = text;
    element.hidden = false;
    try {
      await navigator.clipboard.writeText(text);
      note.textContent = "Copied.";
    } catch {
      getSelection()?.selectAllChildren(command);
      note.textContent = "Selected, ready to copy.";
    }
  }
  return { element, copy };
}
