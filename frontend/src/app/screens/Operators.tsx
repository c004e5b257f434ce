// Who is recording. The PIN attributes entries, and opens nothing on the server.
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { pinMatches } from "../basics/digests";
import { halfWidth } from "../basics/typed";
import { t } from "../basics/words";
import { askToPersist } from "../device/checks";
import type { Operator, Setup } from "../protocol";
import { remember, show, signedIn } from "../state";
import { explain } from "../sync/http";
import { syncNow } from "../sync/schedule";
import { BrowserNotice, UpdateNotice } from "./notices";
import { Dialog, Page } from "./parts";

const FREE_TRIES = 5;
const PAUSE_MS = 30_000;
const wrong = { count: 0, at: 0 };

export function Operators({ setup }: { setup: Setup }) {
  const [chosen, setChosen] = useState<Operator>();
  const [problem, setProblem] = useState("");
  const operators = setup.operators.filter(({ retired }) => !retired);

  async function takeOver(operator?: Operator) {
    try {
      await remember({ shift: operator && { operatorId: operator.id, since: Date.now() } });
      askToPersist();
      show([]);
    } catch (failure) {
      setChosen(undefined);
      setProblem(explain(failure));
    }
  }

  return (
    <Page title={t("Who is recording?", "谁在记录？")}>
      <BrowserNotice />
      <UpdateNotice />
      {problem && <p class="notice bad">{problem}</p>}
      <div class="stack" id="operators">
        {operators.map((operator) => (
          <button
            key={operator.id}
            type="button"
            class="button"
            onClick={() => (operator.pin ? setChosen(operator) : takeOver(operator))}
          >
            {operator.name}
          </button>
        ))}
        {!operators.length && (
          <>
            <p class="empty">
              {t(
                "There are no operators yet. Ask the admin to add you, then sync.",
                "还没有司磅员。请让管理员添加后再同步。",
              )}
            </p>
            <button type="button" class="button" onClick={syncNow}>
              {t("Sync", "同步")}
            </button>
          </>
        )}
        {signedIn() && (
          <button type="button" id="sign-out" class="button danger" onClick={() => takeOver()}>
            {t("End my shift", "交班退出")}
          </button>
        )}
      </div>
      {chosen && (
        <Pin operator={chosen} admit={() => takeOver(chosen)} close={() => setChosen(undefined)} />
      )}
    </Page>
  );
}

function Pin({
  operator,
  admit,
  close,
}: {
  operator: Operator;
  admit: () => void;
  close: () => void;
}) {
  const box = useRef<HTMLInputElement>(null);
  const [problem, setProblem] = useState("");
  useLayoutEffect(() => box.current?.focus(), []);

  async function check(event: Event) {
    event.preventDefault();
    if (!box.current || !operator.pin) return;
    if (wrong.count >= FREE_TRIES && performance.now() - wrong.at < PAUSE_MS) {
      return setProblem(
        t("Too many wrong PINs. Wait half a minute.", "输错次数过多，请半分钟后再试。"),
      );
    }
    const typed = halfWidth(box.current.value).trim();
    box.current.value = "";
    setProblem("");
    if (await pinMatches(typed, operator.pin)) {
      wrong.count = 0;
      return admit();
    }
    wrong.count += 1;
    wrong.at = performance.now();
    setProblem(t("Wrong PIN. The admin can set a new one.", "PIN 码不对。忘记了可请管理员重设。"));
  }

  return (
    <Dialog title={operator.name} close={close}>
      <form onSubmit={check}>
        <div class="field number">
          <label for="pin">{t("PIN", "PIN 码")}</label>
          <input ref={box} id="pin" type="password" inputMode="numeric" autocomplete="off" />
        </div>
        {problem && (
          <p class="notice bad" role="alert">
            {problem}
          </p>
        )}
        <div class="pair">
          <button type="button" id="close" class="button" onClick={close}>
            {t("Cancel", "取消")}
          </button>
          <button type="submit" id="sign-in" class="button primary">
            {t("Start", "开始记录")}
          </button>
        </div>
      </form>
    </Dialog>
  );
}
