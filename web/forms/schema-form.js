// A form for the properties of a JSON Schema, as `/algorithms` and `/generators` give them.

import { bullets, el, field, fill, folded, prose, select } from "../dom.js";
import { verbatim } from "../format.js";
import { parsedField } from "./parsing.js";

/** @import { Json, Offer } from "../types.js" */

/** An optional value's schema is a choice between null and the real one. @param {Json} schema @returns {Json} */
function unwrapped(schema) {
  /** @type {Json[]} */
  const choices = schema.oneOf ?? schema.anyOf ?? schema.allOf ?? [];
  const real = choices.filter((choice) => choice.type !== "null");
  const own = { ...real[0], ...schema };
  return real.length > 1
    ? { description: own.description, default: own.default, isChoice: true }
    : own;
}

/** @param {string} name @param {Json} schema @param {unknown} value */
function control(name, schema, value) {
  /** @type {string[] | undefined} */
  const choices =
    schema.enum ?? ([schema.type].flat().includes("boolean") ? ["true", "false"] : undefined);
  const placeholder = schema.default === undefined ? "" : verbatim(schema.default);
  if (choices) {
    const input = select(choices, { name });
    input.prepend(
      el("option", { value: "" }, placeholder ? `default (${placeholder})` : "default"),
    );
    return input;
  }
  const hasLines = typeof value === "string" && value.includes("\n");
  return hasLines
    ? el("textarea", { name, rows: 10, spellcheck: false })
    : el("input", { name, placeholder, autocomplete: "off" });
}

/** @param {Offer["parameters"]} schema @param {Json} [values] */
export function schemaForm(schema, values = {}) {
  // A deprecated field is shown only to keep a value that it already has.
  const shown = Object.entries(schema.properties ?? {}).filter(
    ([name, property]) => !unwrapped(property).deprecated || name in values,
  );
  const controls = shown.map(([name, property]) => {
    const own = unwrapped(property);
    return { name, own, input: control(name, own, values[name]) };
  });
  /** Empties the fields that it leaves out. @param {Json} values */
  function set(values) {
    for (const { name, input } of controls) {
      const value = values[name] ?? "";
      const isUnlisted =
        input instanceof HTMLSelectElement &&
        ![...input.options].some((option) => option.value === verbatim(value));
      if (isUnlisted) input.append(el("option", { value: verbatim(value) }, verbatim(value)));
      input.value = verbatim(value);
    }
  }
  set(values);
  return {
    element: el(
      "div",
      "fields",
      ...controls.map(({ name, input, own }) => field(name, input, own.description)),
    ),
    names: controls.map(({ name }) => name),
    set,
    /** The fields that are filled in. @returns {Json} */
    read() {
      const filled = controls.filter(({ input }) => input.value.trim());
      return Object.fromEntries(
        filled.map(({ name, input, own }) => [name, parsedField(name, input.value, own)]),
      );
    },
  };
}

/**
 * A choice among offers, with the chosen one's description and form.
 * @param {string} label @param {Offer[]} offers @param {(offer: Offer) => Json | undefined} startValues
 */
export function offerForm(label, offers, startValues) {
  const choice = select(
    offers.map(({ name }) => name),
    { name: label.toLowerCase() },
  );
  const details = el("div", "stack");
  let form = schemaForm({});
  /** @param {Json} [values] */
  function show(values) {
    const offer = offers[choice.selectedIndex];
    if (!offer) return;
    form = schemaForm(offer.parameters, values ?? startValues(offer));
    const guarantees = offer.guarantees && folded("What is checked", bullets(offer.guarantees));
    fill(details, el("p", "muted", ...prose(offer.description)), form.element, guarantees);
  }
  choice.addEventListener("change", () => show());
  show();
  return {
    element: el("div", "stack", field(label, choice), details),
    name: () => choice.value,
    form: () => form,
    /** @param {string} name @param {Json} values */
    set(name, values) {
      choice.value = name;
      show(values);
    },
  };
}
