import { useEffect, useState } from "preact/hooks";
import { shownTime } from "../basics/time";
import { t } from "../basics/words";
import { openDraft, startEdit, startNew } from "../form/start";
import { KINDS } from "../kinds";
import type { Kind } from "../kinds/kind";
import { byId, type Change, type Operator, type Setup } from "../protocol";
import { open, recordsChanged, state } from "../state";
import type { Draft, Entry } from "../store/db";
import { outstanding } from "../store/queries";
import { amountOf, EntryRow, titleOf } from "./EntryRow";
import { BrowserNotice, ClockNotice, UpdateNotice } from "./notices";
import { Page, useLoaded } from "./parts";
import { SyncCard } from "./SyncCard";
import { Totals } from "./Totals";

const KINDS_UNDER_THE_THUMB = 2;
const SETTLING_MS = 350;

export function Home({ operator, setup }: { operator: Operator; setup: Setup }) {
  const { revision, justSaved } = state;
  // After a save, "Saved" is painted first, and the lists are read once it shows.
  const [arrivedAt] = useState(justSaved || state.atStart ? revision : undefined);
  useEffect(() => void (justSaved && recordsChanged().catch(() => {})), []);
  const [first] = useState(state.atStart);
  const todo =
    useLoaded(async () => (revision === arrivedAt ? first : outstanding()), [revision]) ?? first;
  const mine = (entry: Entry) => entry.own || entry.change.operator_id === operator.id;
  // These buttons appear where Save was, and a second tap on Save must not press them.
  const [settling, setSettling] = useState(Boolean(justSaved));
  useEffect(() => void setTimeout(() => setSettling(false), SETTLING_MS), []);
  const footer = (
    <div class={settling ? "kinds settling" : "kinds"}>
      {KINDS.slice(0, KINDS_UNDER_THE_THUMB).map((kind) => (
        <KindButton key={kind.name} kind={kind} primary />
      ))}
      <button type="button" id="kinds" class="button" onClick={() => open({ name: "kinds" })}>
        {t("Other", "其他")}
      </button>
    </div>
  );
  return (
    <Page title={t("Weighbook", "碳台账")} footer={footer}>
      {justSaved && <Saved change={justSaved} setup={setup} />}
      <BrowserNotice />
      <UpdateNotice />
      <ClockNotice />
      <div class="beside operator">
        <button
          type="button"
          id="operator"
          class="button"
          onClick={() => open({ name: "operators" })}
        >
          {t(`${operator.name} · Switch`, `${operator.name} · 换人`)}
        </button>
        <button type="button" id="history" class="button" onClick={() => open({ name: "history" })}>
          {t("History", "历史记录")}
        </button>
      </div>
      {todo && (
        <>
          <SyncCard unsent={todo.unsent} setup={setup} />
          <List
            id="refused"
            title={t("To repair", "需修正")}
            entries={todo.refused}
            setup={setup}
          />
          <List
            id="returned"
            title={t("Returned", "被退回")}
            entries={todo.returned.filter(mine)}
            setup={setup}
          />
          <List
            id="open"
            title={t("Awaiting second weighing", "待二次过磅")}
            entries={todo.open}
            setup={setup}
          />
          <Drafts drafts={todo.drafts} operator={operator} setup={setup} />
          <Totals operatorId={operator.id} setup={setup} />
        </>
      )}
    </Page>
  );
}

function Saved({ change, setup }: { change: Change; setup: Setup }) {
  return (
    <p class="notice good" id="saved" role="status">
      <strong>{t("Saved on this phone", "已保存到本机")}</strong>
      <br />
      {titleOf(change.kind, change.data, setup)} {amountOf(change)}
    </p>
  );
}

function List({
  id,
  title,
  entries,
  setup,
}: {
  id: string;
  title: string;
  entries: Entry[];
  setup: Setup;
}) {
  if (!entries.length) return null;
  return (
    <section id={id}>
      <h2>{t(`${title} (${entries.length})`, `${title}（${entries.length}）`)}</h2>
      {[...entries]
        .sort((a, b) => b.order - a.order)
        .map((entry) => (
          <EntryRow key={entry.id} entry={entry} setup={setup} onClick={() => startEdit(entry)} />
        ))}
    </section>
  );
}

function Drafts({
  drafts,
  operator,
  setup,
}: {
  drafts: Draft[];
  operator: Operator;
  setup: Setup;
}) {
  if (!drafts.length) return null;
  const latestFirst = [...drafts].sort((a, b) =>
    (a.occurredAt ?? "") < (b.occurredAt ?? "") ? 1 : -1,
  );
  return (
    <section id="drafts">
      <h2>{t("Drafts, not saved yet", "草稿（尚未保存）")}</h2>
      {latestFirst.map((draft) => {
        const owner = byId(setup.operators, draft.ownerId);
        // A draft stays its owner's, unless they can no longer sign in.
        const free = draft.ownerId === operator.id || !owner || owner.retired;
        const when = draft.occurredAt && shownTime(draft.occurredAt, setup.enterprise);
        return (
          <button
            key={draft.id}
            type="button"
            class="row"
            disabled={!free}
            onClick={() => openDraft({ ...draft, ownerId: operator.id })}
          >
            <strong>{titleOf(draft.kind, draft.values, setup)}</strong>
            <span class="amount">{free ? t("Continue", "继续填写") : ""}</span>
            <span class="muted">
              {[when, draft.values.vehicle, owner?.name].filter(Boolean).join(" · ")}
            </span>
          </button>
        );
      })}
    </section>
  );
}

function KindButton({ kind, primary }: { kind: Kind; primary?: boolean }) {
  return (
    <button
      type="button"
      id={`new-${kind.name}`}
      class={primary ? "button primary" : "button"}
      onClick={() => startNew(kind)}
    >
      {t(...kind.label)}
    </button>
  );
}

export function Kinds() {
  return (
    <Page title={t("What to record", "选择记录类型")}>
      <div class="tiles">
        {KINDS.map((kind) => (
          <KindButton key={kind.name} kind={kind} />
        ))}
      </div>
    </Page>
  );
}
