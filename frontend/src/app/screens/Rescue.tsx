import { useState } from "preact/hooks";
import { MINUTE } from "../basics/time";
import { entriesCount, t } from "../basics/words";
import type { Change, Device } from "../protocol";
import { state } from "../state";
import { explain } from "../sync/http";
import { rescueFile, rescueParts } from "../sync/rescue";
import { Page, useLoaded } from "./parts";

export function Rescue({ device }: { device: Device }) {
  const [everything, setEverything] = useState(false);
  const [problem, setProblem] = useState("");
  // Read once, so that the files' contents do not shift while they are being saved one by one.
  const parts = useLoaded(() => rescueParts(everything), [everything]);

  async function hand(changes: Change[], number: number) {
    try {
      const link = document.createElement("a");
      link.href = URL.createObjectURL(await rescueFile(changes, device));
      const day = new Date(Math.max(Date.now(), state.facts.clock?.server ?? 0))
        .toISOString()
        .slice(0, 10);
      link.download = `weighbook-rescue-${day}-${number}.zip`;
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), MINUTE);
    } catch (failure) {
      setProblem(explain(failure));
    }
  }

  return (
    <Page title={t("Rescue file", "救援文件")}>
      <p>
        {t(
          "If this phone cannot sync, save its unsent entries and photos as a file and hand it to the office. They stay on the phone too, and nothing is counted twice.",
          "手机无法同步时，可把未发送的记录和照片存成文件，交给办公室导入。记录仍保留在本机，不会重复计算。",
        )}
      </p>
      <label class="tick field">
        <input
          type="checkbox"
          id="everything"
          checked={everything}
          onChange={() => setEverything(!everything)}
        />
        {t("Include entries that were already sent", "包含已发送的记录")}
      </label>
      {problem && (
        <p class="notice bad" role="alert">
          {problem}
        </p>
      )}
      <div class="stack" id="rescue-files">
        {parts?.map((changes, n) => {
          const [which, size] = [`${n + 1} / ${parts.length}`, entriesCount(changes.length)];
          return (
            <button
              key={which}
              type="button"
              class="button primary"
              onClick={() => hand(changes, n + 1)}
            >
              {t(`Save file ${which} (${size})`, `保存文件 ${which}（${size}）`)}
            </button>
          );
        })}
      </div>
      {parts?.length === 0 && <p class="empty">{t("Nothing is unsent.", "没有未发送的记录。")}</p>}
    </Page>
  );
}
