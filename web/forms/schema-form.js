// Fields for the properties of a JSON Schema, as `/algorithms` and `/generators` give them.

import { el } from "../core/view.js";
import { field, menu, textArea, textInput } from "../ui/controls.js";
import { bullets, folded, prose } from "../ui/elements.js";
import { verbatim } from "../ui/format.js";
import { parsedField } from "./parsing.js";

/**
 * @import { Json, Offer } from "../core/types.js"
 * @typedef {Record<string, string>} Texts What is typed in each field, by its name.
 * @typedef {object} Choice An algorithm or a generator, and its fields.
 * @property {string} name
 * @property {Texts} texts
 * @property {Record<string, Texts>} [others] what was typed for those that were chosen before
 */

/** An optional value's schema is a choice between null and the real one. @param {Json} schema @returns {Json} */
function unwrapped(schema) {
  /** @type {Json[]} */
  const choices = schema.oneOf ?? schema.anyOf ?? schema.allOf ?? [];
  const real = choices.filter((choice) => choice.type !== "null").map(unwrapped);
  if (real.length <= 1) return { ...real[0], ...schema };
  const mayBeText = real.some((choice) => [choice.type].flat().includes("string"));
  const { description } = { ...real[0], ...schema };
  return { description, default: schema.default, type: mayBeText ? "string" : undefined };
}

/**
 * Each field's name and own schema. A deprecated one is there only while it has a value.
 * @param {Json} schema @param {Texts} texts @returns {[string, Json][]}
 */
export const propertiesOf = (schema, texts) =>
  Object.entries(schema.properties ?? {})
    .map(([name, property]) => /** @type {[string, Json]} */ ([name, unwrapped(property)]))
    .filter(([name, own]) => !own.deprecated || name in texts);

/** @param {Json | null | undefined} values @returns {Texts} */
export function textsOf(values) {
  const given = Object.entries(values ?? {}).filter(
    ([, value]) => value !== null && value !== undefined,
  );
  return Object.fromEntries(given.map(([name, value]) => [name, verbatim(value)]));
}

/** The fields that are filled in. It throws if one is wrong. @param {Json} schema @param {Texts} texts @returns {Json} */
export function readFields(schema, texts) {
  const filled = propertiesOf(schema, texts).filter(([name]) => texts[name]?.trim());
  return Object.fromEntries(
    filled.map(([name, own]) => [name, parsedField(name, texts[name] ?? "", own)]),
  );
}

/** @param {string} name @param {Json} schema @param {Texts} texts */
function control(name, schema, texts) {
  const isFlag = [schema.type].flat().includes("boolean");
  /** @type {string[] | undefined} */
  const choices = schema.enum ?? (isFlag ? ["true", "false"] : undefined);
  const placeholder = schema.default === undefined ? "" : verbatim(schema.default);
  if (choices) {
    const unset = placeholder ? `default (${placeholder})` : "default";
    const choose = (/** @type {string} */ value) => (texts[name] = value);
    return menu([["", unset], ...choices], texts[name] ?? "", choose, { name });
  }
  const isScript = schema.description?.startsWith("Luau");
  return isScript ? textArea(texts, name, { rows: 10 }) : textInput(texts, name, { placeholder });
}

/** @param {Json} schema @param {Texts} texts */
export function schemaFields(schema, texts) {
  const fields = propertiesOf(schema, texts).map(([name, own]) =>
    field(name, control(name, own, texts), own.description),
  );
  return el("div", "fields", fields);
}

/** @param {Offer[]} offers @param {Choice} choice @returns {Json} */
export const schemaOf = (offers, choice) =>
  offers.find(({ name }) => name === choice.name)?.parameters ?? {};

/**
 * A menu of offers, with the chosen one's description and fields.
 * @param {string} label @param {Offer[]} offers @param {Choice} choice
 * @param {(offer: Offer) => Choice} start gives an offer's first values
 */
export function offerFields(label, offers, choice, start) {
  const offer = offers.find(({ name }) => name === choice.name);
  /** @param {string} name */
  function choose(name) {
    const chosen = offers.find((offer) => offer.name === name);
    if (!chosen) return;
    choice.others = { ...choice.others, [choice.name]: choice.texts };
    choice.texts = choice.others[name] ?? start(chosen).texts;
    choice.name = name;
  }
  const names = offers.map(({ name }) => name);
  return [
    field(label, menu(names, choice.name, choose, { name: label.toLowerCase() })),
    offer && [
      el("p", "muted", prose(offer.description)),
      schemaFields(offer.parameters, choice.texts),
      offer.guarantees && folded("What is checked", bullets(offer.guarantees)),
    ],
  ];
}
