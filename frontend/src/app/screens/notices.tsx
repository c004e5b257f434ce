// Warnings that several screens show.
import { CLOCK_TOLERANCE, duration } from "../basics/time";
import { t } from "../basics/words";
import { inChatApp } from "../device/checks";
import { applyUpdate } from "../device/updates";
import { clockIsWrong, state } from "../state";
import type { Entry } from "../store/db";

export function ClockNotice() {
  if (!clockIsWrong()) return null;
  const ahead = state.facts.clock?.ahead ?? 0;
  const by = duration(Math.abs(ahead));
  return (
    <p class="notice warn" id="clock-notice">
      {Math.abs(ahead) > CLOCK_TOLERANCE
        ? t(
            `At the last sync, this phone's clock was ${by} out. `,
            `上次同步时，本机时间相差 ${by}。`,
          )
        : t("This phone's clock is wrong. ", "本机时间不对。")}
      {t(
        "Set it in the phone's settings, and check each entry's time.",
        "请在手机设置中校准，并核对每条记录的发生时间。",
      )}
    </p>
  );
}

export function BrowserNotice() {
  if (inChatApp()) {
    return (
      <p class="notice bad" id="chat-notice">
        {t(
          "WeChat and DingTalk can lose entries and may not open offline. Tap ⋯ at the top right and choose “Open in browser”.",
          "在微信或钉钉里，记录可能丢失，也可能无法离线打开。请点右上角“⋯”，选择“在浏览器中打开”。",
        )}
      </p>
    );
  }
  if (isSecureContext) return null;
  return (
    <p class="notice bad" id="insecure-notice">
      {t(
        "This address is not secure, so the app cannot work here. ",
        "当前地址不是安全连接，应用无法使用。",
      )}
      <a href="/phone">{t("Set up this phone", "设置这部手机")}</a>
    </p>
  );
}

/** Only shown outside the form, so that no reload comes mid-entry. */
export function UpdateNotice() {
  if (!state.updateReady) return null;
  return (
    <div class="notice info">
      <p>
        {t(
          "A new version is ready. Entries and drafts are kept.",
          "新版本已就绪，记录和草稿都会保留。",
        )}
      </p>
      <button type="button" id="update" class="button wide" onClick={applyUpdate}>
        {t("Update now", "立即更新")}
      </button>
    </div>
  );
}

export function objectionTo({ refusal, state, reason, decidedBy = "" }: Entry): string | undefined {
  if (refusal)
    return t(`The server refused it: ${refusal.message}`, `服务器未接收：${refusal.message}`);
  if (state === "returned")
    return t(`Returned by ${decidedBy}: ${reason}`, `${decidedBy}退回：${reason}`);
  if (state === "void")
    return t(`Voided by ${decidedBy}: ${reason}`, `${decidedBy}作废：${reason}`);
  return undefined;
}

export function Objection({ entry }: { entry: Entry }) {
  const objection = objectionTo(entry);
  return objection ? (
    <p class="notice bad" id="objection">
      {objection}
    </p>
  ) : null;
}
