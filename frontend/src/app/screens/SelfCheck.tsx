import { useState } from "preact/hooks";
import { t, type Words } from "../basics/words";
import { askToPersist, inChatApp, selfCheck } from "../device/checks";
import { state } from "../state";
import { syncNow } from "../sync/schedule";
import { BrowserNotice } from "./notices";
import { Page, useLoaded } from "./parts";

type Checks = Awaited<ReturnType<typeof selfCheck>>;

const CHECKS: Record<keyof Checks, { label: Words; advice: Words; vital?: boolean }> = {
  secure_context: {
    label: ["Secure connection", "安全连接"],
    advice: [
      "Open the https:// address, and trust the plant's certificate.",
      "请使用 https:// 地址，并信任本厂的证书。",
    ],
    vital: true,
  },
  service_worker: {
    label: ["Opens without a network", "无网络时可打开"],
    advice: [
      "Reopen the app on the plant's network. If this stays, trust the plant's certificate, or use Chrome or Safari.",
      "请连上厂内网络后重新打开。仍不通过时，请信任本厂的证书，或改用 Chrome、Safari。",
    ],
    vital: true,
  },
  storage: {
    label: ["Room to store entries", "存储空间"],
    advice: ["Free some space, and leave private browsing.", "请清理手机空间，并退出无痕模式。"],
    vital: true,
  },
  persistent: {
    label: ["Entries are safe from clean-up", "记录不会被自动清理"],
    advice: [
      "Add the app to the home screen, and sync every day.",
      "请把应用添加到主屏幕，并每天同步。",
    ],
  },
  camera: {
    label: ["Camera", "相机"],
    advice: [
      "None was found. Allow it in the settings, or add photos from the album.",
      "没有找到相机。请在设置中允许使用，或从相册选择照片。",
    ],
  },
  clock: {
    label: ["Clock", "手机时间"],
    advice: [
      "Turn on automatic date and time in the settings.",
      "请在手机设置中打开“自动设置日期和时间”。",
    ],
  },
};

export function SelfCheck() {
  const [runs, setRuns] = useState(0);
  const results = useLoaded(selfCheck, [runs, state.revision]);
  const names = Object.keys(CHECKS) as (keyof Checks)[];
  const fit = !inChatApp() && names.every((name) => results?.[name] || !CHECKS[name].vital);
  const again = async () => {
    await askToPersist();
    setRuns(runs + 1);
    syncNow();
  };
  const footer = (
    <button type="button" id="check-again" class="button primary" onClick={again}>
      {t("Check again", "重新检查")}
    </button>
  );
  return (
    <Page title={t("Check this phone", "手机自检")} footer={footer}>
      <BrowserNotice />
      {results && (
        <>
          <p id="verdict" class={`notice ${fit ? "good" : "bad"}`} role="status">
            <strong>
              {fit
                ? t("This phone can work offline.", "这部手机可以离线使用。")
                : t("This phone cannot work offline yet.", "这部手机还不能离线使用。")}
            </strong>
          </p>
          {names.map((name) => {
            const { label, advice, vital } = CHECKS[name];
            const unknown = name === "clock" && !state.facts.clock;
            const [word, tone] = unknown
              ? [t("After enrolment", "登记后检查"), "info"]
              : results[name]
                ? [t("Fine", "正常"), "good"]
                : [
                    vital ? t("Failed", "不通过") : t("Take care", "请注意"),
                    vital ? "bad" : "warn",
                  ];
            return (
              <div key={name} id={`check-${name}`} class="row">
                <strong>{t(...label)}</strong>
                <span class="amount">
                  <span class={`badge ${tone}`}>{word}</span>
                </span>
                {!results[name] && <span>{t(...advice)}</span>}
              </div>
            );
          })}
        </>
      )}
    </Page>
  );
}
