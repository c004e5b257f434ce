// The operator's totals for the shift.
import { type Amount, inBaseUnit, shown } from "../basics/units";
import { entriesCount, t } from "../basics/words";
import { kindOf } from "../kinds";
import type { Setup } from "../protocol";
import { state } from "../state";
import { shiftEntries } from "../store/queries";
import { titleOf } from "./EntryRow";
import { useLoaded } from "./parts";

/** As in the office's ledger. */
const PLACES = 3;

export function Totals({ operatorId, setup }: { operatorId: string; setup: Setup }) {
  const entries = useLoaded(() => shiftEntries(operatorId), [operatorId, state.revision]);
  if (!entries) return null;
  const totals = new Map<string, Amount & { title: string; count: number }>();
  for (const { change } of entries) {
    const kind = kindOf(change.kind);
    const stated = kind.totalled && kind.amount?.(change.data);
    if (!stated) continue;
    const { quantity, unit } = inBaseUnit(stated);
    const key = `${kind.name} ${change.data[kind.subject]} ${unit}`;
    const sum = totals.get(key);
    totals.set(key, {
      title: sum?.title ?? titleOf(kind.name, change.data, setup),
      quantity: sum?.quantity.plus(quantity) ?? quantity,
      unit,
      count: (sum?.count ?? 0) + 1,
    });
  }
  return (
    <section id="totals">
      <h2>{t("Your shift (last 12 hours)", "本班合计（最近 12 小时）")}</h2>
      {[...totals].map(([key, total]) => (
        <div key={key} class="row">
          <strong>{total.title}</strong>
          <strong class="amount">{shown(total, PLACES)}</strong>
          <span class="muted">{entriesCount(total.count)}</span>
        </div>
      ))}
      {!totals.size && (
        <p class="muted">
          {t(
            "Nothing weighed yet. Choose below what to record.",
            "本班还没有过磅，请在下方选择要记录的类型。",
          )}
        </p>
      )}
    </section>
  );
}
