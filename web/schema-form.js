// A form for the properties of a JSON Schema, as `/algorithms` and `/generators` give them.

import { el, field } from "./dom.js";

/** @import { Json, Offer } from "./types.js" */

/** An optional value's schema is a choice between null and the real one. @param {Json} schema @returns {Json} */
function unwrapped(schema) {
  /** @type {Json[]} */
  const choices = schema.oneOf ?? schema.anyOf ?? schema.allOf ?? [];
  return { ...choices.find((choice) => choice.type !== "null"), ...schema };
}

/** @param {string} name @param {Json} schema @param {unknown} value */
function control(name, schema, value) {
  const types = [schema.type].flat();
  /** @type {string[] | undefined} */
  const choices = schema.enum ?? (types.includes("boolean") ? ["true", "false"] : undefined);
  const placeholder = schema.default === undefined ? "" : String(schema.default);
  const options = choices?.map((choice) => el("option", { value: choice }, choice));
  const input = options
    ? el("select", { name }, el("option", { value: "" }, placeholder ? `default (${placeholder})` : "default"), ...options)
    : el("input", { name, placeholder, autocomplete: "off" });
  input.value = value === undefined ? "" : typeof value === "string" ? value : JSON.stringify(value);
  const read = () => (types.includes("string") ? input.value : parsed(input.value));
  return { input, read };
}

/** Text that is not JSON is sent as it is, so that the server says what is wrong with it. @param {string} text */
export function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** @param {Offer["parameters"]} schema @param {Json} [values] */
export function schemaForm(schema, values = {}) {
  const controls = Object.entries(schema.properties ?? {}).map(([name, property]) => {
    const own = unwrapped(property);
    return { name, hint: own.description?.replaceAll("`", ""), ...control(name, own, values[name]) };
  });
  return {
    element: el("div", "fields", ...controls.map(({ name, input, hint }) => field(name, input, hint))),
    names: controls.map(({ name }) => name),
    /** The fields that are filled in. @returns {Json} */
    read: () => Object.fromEntries(controls.filter(({ input }) => input.value.trim()).map(({ name, read }) => [name, read()])),
  };
}

/**
 * A choice among offers, with the chosen one's description and form.
 * @param {string} label @param {Offer[]} offers @param {(offer: Offer) => Json | undefined} startValues
 */
export function offerForm(label, offers, startValues) {
  const choice = el("select", { name: label.toLowerCase() }, ...offers.map(({ name }) => el("option", { value: name }, name)));
  const details = el("div", "stack");
  let form = schemaForm({});
  function show() {
    const offer = offers[choice.selectedIndex];
    if (!offer) return;
    form = schemaForm(offer.parameters, startValues(offer));
    details.replaceChildren(el("p", "muted", offer.description), form.element);
  }
  choice.addEventListener("change", show);
  show();
  return { element: el("div", "stack", field(label, choice), details), name: () => choice.value, form: () => form };
}
