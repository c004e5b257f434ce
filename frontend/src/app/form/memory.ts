// Fills a form with the last choices, so that a repeat weighing needs little more than its digits.
import { normalised } from "../basics/typed";
import type { Context, Field, Kind } from "../kinds/kind";
import type { Data, Value } from "../protocol";
import type { Memory } from "../store/db";

const VEHICLES_KEPT = 200;
const BLANK: Memory = { choices: {}, vehicles: [] };

function proposal(kind: Kind, field: Field, values: Data, context: Context, memory: Memory) {
  const { name, remember } = field;
  const offered = field.options?.(values, context).filter(({ hidden }) => !hidden);
  const bySubject = memory.choices[`${kind.name} ${values[kind.subject]}`];
  const candidates = [
    remember && name !== kind.subject ? bySubject?.[name] : undefined,
    remember === "always" ? memory.choices[kind.name]?.[name] : undefined,
    field.propose?.(values, context),
    offered?.length === 1 && (field.required || remember === "always")
      ? offered[0]?.value
      : undefined,
  ];
  const usable = (value: Value | null | undefined): value is Value =>
    value != null && (!offered || offered.some((option) => option.value === value));
  return candidates.find(usable);
}

interface Filling {
  values: Data;
  chosen: string[];
  /** The field, or `time`, that has just changed. Without it, the whole form is filled. */
  changed?: string;
}

export function filled(kind: Kind, form: Filling, context: Context, memory = BLANK): Data {
  const values = { ...form.values };
  const changed = new Set([form.changed]);
  for (const field of kind.fields) {
    const causes = [...(field.follows ?? []), ...(field.remember ? [kind.subject] : [])];
    if (form.chosen.includes(field.name)) continue;
    if (form.changed && !causes.some((cause) => changed.has(cause))) continue;
    values[field.name] = proposal(kind, field, values, context, memory);
    if (values[field.name] !== form.values[field.name]) changed.add(field.name);
  }
  return values;
}

export function learned(kind: Kind, applying: Field[], data: Data, memory = BLANK): Memory {
  const kept = applying.filter((field) => field.remember);
  // An unticked box is a choice too.
  const chosen = Object.fromEntries(
    kept.map(({ name, type }) => [name, data[name] ?? (type === "flag" ? false : undefined)]),
  );
  const key = `${kind.name} ${data[kind.subject]}`;
  const plate = typeof data.vehicle === "string" ? [data.vehicle] : [];
  const others = memory.vehicles.filter((known) => normalised(known) !== normalised(data.vehicle));
  return {
    choices: {
      ...memory.choices,
      [kind.name]: chosen,
      [key]: { ...memory.choices[key], ...chosen },
    },
    vehicles: [...plate, ...others].slice(0, VEHICLES_KEPT),
  };
}
