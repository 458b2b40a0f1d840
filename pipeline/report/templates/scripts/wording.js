// Numbers and names as text. `number`, `counted` and `listed` follow wording.py.

import {study} from "data";

export const DASH = "\u2013";

// As Python rounds: a value exactly between two goes to the even one, where toFixed would go up.
export function fixed(value, digits) {
  const [, kept, last] = /^(.*(\d))\.?50{24}$/.exec(value.toFixed(digits + 25)) ?? [];
  return kept !== undefined && last % 2 === 0 ? kept : value.toFixed(digits);
}

// Rounding never turns something into nothing, nor nearly all into 100%.
export function number(value, digits, percent = false) {
  if (Number.isNaN(value)) return DASH;
  if (!Number.isFinite(value)) return value > 0 ? "inf" : "-inf";
  if (Math.abs(value) >= 1e15) return value.toExponential(6);
  const text = fixed(value, digits);
  const step = 10 ** -digits;
  if (Number(text) === 0) {
    if (Math.abs(value) <= 1e-12) return text.replace("-", "");
    return value > 0 ? `<${step.toFixed(digits)}` : `>${(-step).toFixed(digits)}`;
  }
  return percent && Number(text) === 100 && value < 100 - 1e-9 ? `>${(100 - step).toFixed(digits)}` : text;
}

export const brief = (value, digits = 12) =>
  Number.isNaN(value) ? DASH : String(Number(value.toPrecision(digits)));
export const grouped = count => String(count).replace(/\B(?=(\d{3})+$)/g, ",");
export const counted = (count, noun) => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;

export function listed(names, most = 4) {
  const items =
    names.length > most + 1 ? [...names.slice(0, most), `${grouped(names.length - most)} more`] : names;
  return items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items.join("");
}

const formulas = Object.keys(study.formulas).sort((one, other) => other.length - one.length);
const FORMULA = new RegExp(`(${formulas.map(formula => formula.replace(/[^\w\s]/g, "\\$&")).join("|")})`);

// Plain text at the even places, and one of the report's formulas at each odd one.
export const split = text => (formulas.length ? text.split(FORMULA) : [text]);
export const plain = text =>
  split(text)
    .map((part, index) => (index % 2 ? study.formulas[part] : part))
    .join("");

const collator = new Intl.Collator("en", {numeric: true});

// A comparison of numbers and names for sorting. A missing value, null, stays last in either direction.
export function inOrder(one, other, sign) {
  if (one === null || other === null) return (one === null) - (other === null);
  return (
    sign * (typeof one === "number" && typeof other === "number" ? one - other : collator.compare(one, other))
  );
}
