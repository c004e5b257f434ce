// Chooses the screen.
import { useLayoutEffect, useState } from "preact/hooks";
import { language, t } from "./basics/words";
import { Form } from "./form/Form";
import { Enrol, Fetching } from "./screens/Enrol";
import { EntryPage } from "./screens/EntryPage";
import { History } from "./screens/History";
import { Home, Kinds } from "./screens/Home";
import { Menu } from "./screens/Menu";
import { Operators } from "./screens/Operators";
import { Rescue } from "./screens/Rescue";
import { SelfCheck } from "./screens/SelfCheck";
import { onUpdate, shiftIsOver, signedIn, state } from "./state";

export function App() {
  const [, setDrawn] = useState(0);
  useLayoutEffect(() => onUpdate(() => setDrawn((n) => n + 1)), []);
  useLayoutEffect(() => {
    document.documentElement.lang = language() === "zh" ? "zh-CN" : "en";
    document.title = t("Weighbook", "碳台账");
  }, [language()]);

  const { device, setup } = state.facts;
  const screen = state.stack[state.stack.length - 1];
  if (screen?.name === "menu") return <Menu />;
  if (screen?.name === "check") return <SelfCheck />;
  if (screen?.name === "form" && setup) {
    return <Form key={screen.draft.id} begun={screen.draft} setup={setup} />;
  }
  if (!device || screen?.name === "enrol") return <Enrol />;
  if (screen?.name === "rescue") return <Rescue device={device} />;
  if (!setup) return <Fetching />;

  // A shift ends by itself, but never mid-entry, nor before "Saved" has been seen.
  const operator = signedIn();
  if (!operator || (shiftIsOver() && !state.justSaved) || screen?.name === "operators") {
    return <Operators setup={setup} />;
  }
  if (screen?.name === "kinds") return <Kinds />;
  if (screen?.name === "history") return <History setup={setup} />;
  if (screen?.name === "entry") return <EntryPage id={screen.id} setup={setup} />;
  return <Home operator={operator} setup={setup} />;
}
