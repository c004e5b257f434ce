import { type ComponentChild, render } from "preact";
import { App } from "./App";
import { t } from "./basics/words";
import { keepUpToDate } from "./device/updates";
import { BrowserNotice } from "./screens/notices";
import { shiftIsOver, show, state } from "./state";
import { getFacts, read } from "./store/db";
import { outstanding } from "./store/queries";
import { explain } from "./sync/http";
import { keepSyncing } from "./sync/schedule";

function draw(screen: ComponentChild): void {
  document.getElementById("not-started")?.remove();
  render(screen, document.body);
}

async function start(): Promise<void> {
  const reading = Promise.all([read(getFacts), outstanding()]);
  // The browser takes a while to open the database, and meanwhile loads its fonts for this.
  draw(<Opening />);
  const [facts, atStart] = await reading;
  Object.assign(state, { facts, atStart });
  // The system may have killed the page mid-entry, most often as the camera opened.
  const draft = atStart.drafts.find(
    ({ onScreen, ownerId }) => onScreen && ownerId === facts.shift?.operatorId,
  );
  if (draft && !shiftIsOver()) show([{ name: "form", draft }]);
  draw(<App />);
  state.atStart = undefined;
  keepSyncing();
}

function Opening() {
  return (
    <>
      <header>
        <h1>{t("Weighbook", "碳台账")}</h1>
      </header>
      <main aria-busy="true">
        <p class="muted" role="status">
          {t("Reading this phone's entries…", "正在读取本机记录…")}
        </p>
        <p class="notice warn late">
          {t(
            "If nothing happens, close the app and open it again.",
            "如果一直没有反应，请关闭应用后重新打开。",
          )}
        </p>
      </main>
    </>
  );
}

function Broken({ failure }: { failure: unknown }) {
  return (
    <main>
      <h1>{t("Nothing can be recorded", "暂时无法记录")}</h1>
      <BrowserNotice />
      <p class="notice bad" role="alert">
        {explain(failure)}
        {t(
          " Leave private browsing, or restart the phone. Do not clear the browser's data.",
          "请退出无痕模式，或重启手机。不要清除浏览器数据。",
        )}
      </p>
      <button type="button" class="button primary wide" onClick={() => location.reload()}>
        {t("Try again", "重试")}
      </button>
    </main>
  );
}

start()
  .catch((failure) => draw(<Broken failure={failure} />))
  .then(keepUpToDate);
