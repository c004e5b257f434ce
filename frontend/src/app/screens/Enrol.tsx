import { useRef, useState } from "preact/hooks";
import { t } from "../basics/words";
import { askToPersist } from "../device/checks";
import type { Device } from "../protocol";
import { show, state } from "../state";
import { adopt, enrolmentCode, spendCode } from "../sync/enrolment";
import { CallFailure, explain } from "../sync/http";
import { syncNow } from "../sync/schedule";
import { BrowserNotice, UpdateNotice } from "./notices";
import { LanguageButton, Page, Question } from "./parts";
import { ScanButton } from "./Scanner";

export function Enrol() {
  // The set-up page may pass the code on. Only the button spends it.
  const [typed, setTyped] = useState(() => enrolmentCode(location.hash) ?? "");
  const [problem, setProblem] = useState("");
  const [foreign, setForeign] = useState<{ code: string; message: string }>();
  const busy = useRef(false);

  async function attempt(work: () => Promise<void>) {
    if (busy.current) return;
    busy.current = true;
    setProblem("");
    await work().catch((failure) => setProblem(explain(failure)));
    busy.current = false;
  }

  async function join(device: Device, moved: boolean) {
    await adopt(device, moved);
    askToPersist();
    show([], { sync: { running: state.sync.running } });
    syncNow();
  }

  function enrol(text: string) {
    const code = enrolmentCode(text);
    if (!code) {
      return setProblem(
        t(
          "A code has 8 letters and digits, such as ABCD-2345.",
          "登记码是 8 位字母和数字，如 ABCD-2345。",
        ),
      );
    }
    attempt(async () => {
      try {
        await join(await spendCode(code, state.facts.device?.enterprise_id), false);
      } catch (failure) {
        const refusal = failure instanceof CallFailure ? failure.refusal : undefined;
        if (refusal?.code !== "other_enterprise") throw failure;
        setForeign({ code, message: refusal.message });
      }
    });
  }

  function scanned(text: string) {
    const code = enrolmentCode(text);
    if (!code) return t("This is not an enrolment code.", "这不是登记二维码。");
    setTyped(code);
    enrol(code);
    return undefined;
  }

  const footer = (
    <button
      type="submit"
      form="enrolment"
      id="enrol"
      class="button primary"
      disabled={!isSecureContext}
    >
      {t("Enrol", "登记")}
    </button>
  );
  return (
    <Page title={t("Enrol this phone", "登记这部手机")} footer={footer}>
      <BrowserNotice />
      <UpdateNotice />
      <p>
        {t(
          "Ask the admin for an enrolment code. It works once, so add this app to the home screen first and enrol there.",
          "请向管理员索取登记码。登记码只能用一次，请先把本应用添加到主屏幕，再从主屏幕打开登记。",
        )}
      </p>
      <form
        id="enrolment"
        class="field number"
        onSubmit={(event) => {
          event.preventDefault();
          enrol(typed);
        }}
      >
        <label for="code">{t("Enrolment code", "登记码")}</label>
        <input
          id="code"
          type="text"
          value={typed}
          autocapitalize="characters"
          autocomplete="off"
          placeholder="ABCD-2345"
          onInput={(event) => setTyped(event.currentTarget.value)}
        />
      </form>
      {problem && (
        <p class="notice bad" role="alert">
          {problem}
        </p>
      )}
      <div class="stack">
        {isSecureContext && (
          <ScanButton label={t("Scan the QR code", "扫描二维码")} take={scanned} />
        )}
        <LanguageButton />
      </div>
      {foreign && (
        <Question
          title={t("This code is another enterprise's", "这是另一家企业的登记码")}
          lines={[
            foreign.message,
            t(
              "Moving clears this phone's sent entries. Unsent ones stay, but the new enterprise will refuse them: export the rescue file first.",
              "转入后，本机已发送的记录会被清除。未发送的记录会保留，但新企业不会接收，请先导出救援文件。",
            ),
          ]}
          yes={t("Move this phone", "转入该企业")}
          onYes={() => {
            setForeign(undefined);
            attempt(async () => join(await spendCode(foreign.code), true));
          }}
          onNo={() => setForeign(undefined)}
        />
      )}
    </Page>
  );
}

/** Between enrolment and the first pull. */
export function Fetching() {
  const { failure } = state.sync;
  const footer = Boolean(failure) && (
    <button type="button" class="button primary" onClick={syncNow}>
      {t("Try again", "重试")}
    </button>
  );
  return (
    <Page title={t("Weighbook", "碳台账")} footer={footer}>
      <p role="status">
        {t("Fetching the plant's materials and operators…", "正在获取物料和人员信息…")}
      </p>
      {Boolean(failure) && <p class="notice bad">{explain(failure)}</p>}
    </Page>
  );
}
