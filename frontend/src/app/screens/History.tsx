import { useState } from "preact/hooks";
import { shownTime } from "../basics/time";
import { t } from "../basics/words";
import { byId, type Setup } from "../protocol";
import { open, state } from "../state";
import type { Entry } from "../store/db";
import { history } from "../store/queries";
import { amountOf, badgesOf, EntryRow, titleOf } from "./EntryRow";
import { Page, useLoaded } from "./parts";

const PAGE = 30;
const TYPED_FIELDS = ["ticket", "vehicle", "batch", "remark", "gross", "tare"];

/** Outlives the screen, so that looking at an entry does not lose the search. */
let lastSearch = "";

function folded(text: string): string {
  return text.normalize("NFKC").toLowerCase().replace(/,/g, "");
}

function matcher(search: string, setup: Setup): (entry: Entry) => boolean {
  const words = folded(search).split(/\s+/).filter(Boolean);
  const mayBeTime = words.some((word) => /^[\d:-]+$/.test(word));
  return (entry) => {
    if (!words.length) return true;
    const { kind, data, occurred_at } = entry.change;
    const text = folded(
      [
        titleOf(kind, data, setup),
        amountOf(entry.change),
        entry.operatorName,
        byId(setup.suppliers, data.supplier_id)?.name,
        byId(setup.stores, data.store_id)?.name,
        mayBeTime ? shownTime(occurred_at, setup.enterprise) : "",
        ...TYPED_FIELDS.map((name) => data[name]),
        ...badgesOf(entry).map(([badge]) => badge),
      ].join(" "),
    );
    return words.every((word) => text.includes(word));
  };
}

export function History({ setup }: { setup: Setup }) {
  const [search, setSearch] = useState(lastSearch);
  const [limit, setLimit] = useState(PAGE);
  const loaded = useLoaded(
    async (stale) => ({ search, found: await history(matcher(search, setup), limit + 1, stale) }),
    [search, limit, state.revision],
  );
  const found = loaded?.found;
  return (
    <Page title={t("History", "历史记录")}>
      <div class="field">
        <label for="search">
          {t("Search by ticket, vehicle, material or date", "按单号、车号、物料或日期查找")}
        </label>
        <input
          id="search"
          type="search"
          value={search}
          onInput={({ currentTarget }) => {
            lastSearch = currentTarget.value;
            setSearch(lastSearch);
            setLimit(PAGE);
          }}
        />
      </div>
      <section id="entries" aria-busy={loaded?.search !== search}>
        {found?.slice(0, limit).map((entry) => (
          <EntryRow
            key={entry.id}
            {...{ entry, setup }}
            onClick={() => open({ name: "entry", id: entry.id })}
          />
        ))}
      </section>
      {found && found.length > limit && (
        <button type="button" id="older" class="button wide" onClick={() => setLimit(limit + PAGE)}>
          {t("Show older", "显示更早的")}
        </button>
      )}
      {found?.length === 0 && (
        <p class="empty">
          {search
            ? t(
                "Nothing matches. This phone keeps its own entries for 60 days.",
                "没有找到。本机只保留自己最近 60 天的记录。",
              )
            : t(
                "Entries that you save on this phone appear here.",
                "在本机保存的记录会显示在这里。",
              )}
        </p>
      )}
    </Page>
  );
}
