import type { Decimal } from "./decimal";
import { t, type Words } from "./words";

export interface Amount {
  quantity: Decimal;
  unit: string;
}

const UNITS: Record<string, { label?: Words; base?: string; scale?: string }> = {
  t: { label: ["t", "吨"] },
  kg: { label: ["kg", "千克"], base: "t", scale: "0.001" },
  L: { label: ["L", "升"] },
  m3: { label: ["m³", "m³"] },
  万m3: { label: ["10⁴ m³", "万m³"], base: "m3", scale: "10000" },
  Nm3: { label: ["Nm³", "Nm³"] },
  万Nm3: { label: ["10⁴ Nm³", "万Nm³"], base: "Nm3", scale: "10000" },
  kWh: { base: "MWh", scale: "0.001" },
  万kWh: { label: ["10⁴ kWh", "万kWh"], base: "MWh", scale: "10" },
};

export function unitName(unit: string): string {
  const label = UNITS[unit]?.label;
  return label ? t(...label) : unit;
}

/** In a unit that amounts can be added in. */
export function inBaseUnit({ quantity, unit }: Amount): Amount {
  const { base = unit, scale = "1" } = UNITS[unit] ?? {};
  return { quantity: quantity.times(scale), unit: base };
}

export function shown({ quantity, unit }: Amount, places?: number): string {
  return `${quantity.figure(places)} ${unitName(unit)}`.trim();
}

/** Kilograms are also given in tonnes, where a slip of a thousand is plain to see. */
export function shownBack(amount: Amount): string {
  return amount.unit === "kg" ? `${shown(amount)} = ${shown(inBaseUnit(amount))}` : shown(amount);
}
