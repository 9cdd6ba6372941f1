// Luau's tokens, as far as colours need them.

import { el } from "../core/view.js";

const KEYWORDS =
  "and break continue do else elseif end false for function if in local nil not or repeat return then true until while";
const TOKEN = new RegExp(
  [
    /(?<comment>--\[(?<dashes>=*)\[[^]*?(?:\]\k<dashes>\]|$)|--.*)/,
    /(?<string>\[(?<signs>=*)\[[^]*?(?:\]\k<signs>\]|$)|(?<quote>["'`])(?:\\.|(?!\k<quote>).)*\k<quote>?)/,
    /(?<number>\b\d[\w.]*)/,
    new RegExp(`(?<keyword>\\b(?:${KEYWORDS.replaceAll(" ", "|")})\\b)`),
    /(?<interface>\b(?:node|network|message|args|print|graph|measure)\b)/,
  ]
    .map((part) => part.source)
    .join("|"),
  "g",
);
const KINDS = ["comment", "string", "number", "keyword", "interface"];

/** Each line, as its coloured pieces. @param {string} source */
export function colouredLines(source) {
  /** @type {import("../core/types.js").Child[][]} */
  const lines = [[]];
  /** @param {string} text @param {string} [kind] */
  function add(text, kind) {
    for (const [place, piece] of text.split("\n").entries()) {
      if (place > 0) lines.push([]);
      if (piece) lines.at(-1)?.push(kind ? el("span", `token-${kind}`, piece) : piece);
    }
  }
  let end = 0;
  for (const { 0: text, index, groups } of source.matchAll(TOKEN)) {
    add(source.slice(end, index));
    add(
      text,
      KINDS.find((kind) => groups?.[kind] !== undefined),
    );
    end = index + text.length;
  }
  add(source.slice(end));
  return lines;
}
