// The upload options that a warning or a refusal suggests, such as `header=false`.

/** @import { Json } from "../core/types.js" */

export const READING_OPTIONS = {
  properties: {
    columns: { type: "string", description: "Such as `time,source,target`." },
    weight: { type: "string", description: "A column, `count` or `none`." },
    time: { type: "string", description: "A column, or `none`." },
    zeros: { type: "string", enum: ["omit", "keep"], description: "For pairs of weight 0." },
    mirrored: { type: "string", enum: ["sum", "mean"], description: "For pairs listed both ways." },
    decimal: { type: "string", enum: ["point", "comma"] },
    sides: { type: "string", enum: ["one", "two"], description: "The kinds of node." },
    split: { type: "string", description: "The mark between several labels in a cell." },
    header: { type: "boolean", description: "Whether the first row names the columns." },
    delimiter: { type: "string", description: "One character, `tab` or `space`." },
    format: { type: "string", description: "Such as `metis` or `graphml`." },
    encoding: { type: "string", description: "Such as `windows-1251`." },
    comments: { type: "string", description: "The marks that start a comment, or `none`." },
    skip: { type: "integer", description: "Lines above the table." },
    missing: { type: "string", description: "Such as `NA,NULL`, or `none`." },
    dates: { type: "string", enum: ["day-first", "month-first"] },
    labels: { type: "string", enum: ["id", "name"], description: "For formats with node records." },
    member: { type: "string", description: "The file in an archive." },
    sheet: { type: "string", description: "The sheet in a workbook." },
  },
};

/** Each as it is written, and as options. @param {string} sentence @returns {{text: string, options: Json}[]} */
export function adviceIn(sentence) {
  const quotes = new Set([...sentence.matchAll(/`([^`]+)`/g)].map(([, text = ""]) => text));
  const advice = [...quotes].map((text) => ({
    text,
    options: Object.fromEntries(new URLSearchParams(text)),
  }));
  const isKnown = (/** @type {string} */ name) => Object.hasOwn(READING_OPTIONS.properties, name);
  return advice.filter(
    ({ text, options }) => /=./.test(text) && Object.keys(options).every(isKnown),
  );
}
