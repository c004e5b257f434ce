// The entry kinds, in the order of the home screen. A new kind is a file here, listed below.
import { assay } from "./assay";
import { invoice } from "./invoice";
import type { Kind } from "./kind";
import { output } from "./output";
import { reading } from "./reading";
import { count, issue, outbound, putback, receipt, transfer } from "./stock";

export const KINDS: Kind[] = [
  receipt,
  issue,
  reading,
  count,
  putback,
  transfer,
  outbound,
  output,
  assay,
  invoice,
];

/** Another phone, on a later version, may have made an entry that this one can only list. */
const UNKNOWN: Kind = { name: "", label: ["Entry", "记录"], subject: "material_id", fields: [] };

export function kindOf(name: string): Kind {
  return KINDS.find((kind) => kind.name === name) ?? UNKNOWN;
}
