// What is unsent and for how long, and what sync is doing about it.
import { DAY, duration, shownTime } from "../basics/time";
import { entriesCount, photosCount, t } from "../basics/words";
import { hasRoom, isPersistent } from "../device/checks";
import type { Setup } from "../protocol";
import { open, state } from "../state";
import type { Backlog } from "../store/outbox";
import { explain, needsEnrolment } from "../sync/http";
import { syncNow } from "../sync/schedule";
import { useLoaded } from "./parts";

function headline({ entries, photos }: Backlog): string {
  const parts = [entries && entriesCount(entries), photos && photosCount(photos)].filter(Boolean);
  if (!parts.length) return t("Everything is sent", "全部已发送");
  return t(`Unsent: ${parts.join(", ")}`, `未发送：${parts.join("、")}`);
}

export function SyncCard({ unsent, setup }: { unsent: Backlog; setup: Setup }) {
  const { running, progress, failure } = state.sync;
  const waiting = unsent.entries + unsent.photos > 0;
  const age = unsent.since ? Date.now() - Date.parse(unsent.since) : -1;
  const last = state.facts.clock && shownTime(state.facts.clock.server, setup.enterprise);
  const storage = useLoaded(() => Promise.all([isPersistent(), hasRoom()]), [state.revision]);
  const [persistent, room] = storage ?? [true, true];
  const tone = !waiting ? "good" : age > DAY ? "bad" : "warn";
  const count = progress && `${progress.done} / ${progress.total}`;
  return (
    <section id="sync" class={`notice ${tone}`} aria-busy={running} data-waiting={waiting}>
      <div class="beside">
        <div>
          <h2>{headline(unsent)}</h2>
          {age >= 0 && (
            <p>
              {t(`The oldest has waited ${duration(age)}.`, `最早一条已等待：${duration(age)}。`)}
            </p>
          )}
          {last && !waiting && <p>{t(`Synced ${last}`, `上次同步 ${last}`)}</p>}
        </div>
        <button type="button" id="sync-now" class="button" onClick={syncNow}>
          {running ? t("Syncing…", "同步中…") : t("Sync", "同步")}
        </button>
      </div>
      {progress && (
        <label>
          {progress.what === "photos"
            ? t(`Sending photos ${count}`, `正在发送照片 ${count}`)
            : t(`Sending entries ${count}`, `正在发送记录 ${count}`)}
          <progress value={progress.done} max={progress.total} />
        </label>
      )}
      {Boolean(failure) && (
        <p id="sync-failure">
          {explain(failure)}
          {waiting && t(" What is unsent stays on this phone.", "未发送的内容都保存在本机。")}
        </p>
      )}
      {needsEnrolment(failure) && (
        <div class="pair">
          <button
            type="button"
            id="enrol-again"
            class="button"
            onClick={() => open({ name: "enrol" })}
          >
            {t("Enrol again", "重新登记")}
          </button>
          <button type="button" class="button" onClick={() => open({ name: "rescue" })}>
            {t("Rescue file", "救援文件")}
          </button>
        </div>
      )}
      {!room && (
        <p class="error">
          {t(
            "The phone's storage is nearly full. Free some space.",
            "手机存储空间快满了，请尽快清理。",
          )}
        </p>
      )}
      {waiting && !persistent && (
        <p id="not-persistent">
          {t(
            "The browser may clear unsent entries if space runs short. Add the app to the home screen, and sync soon.",
            "空间不足时，浏览器可能清除未发送的记录。请把应用添加到主屏幕，并尽快同步。",
          )}
        </p>
      )}
    </section>
  );
}
