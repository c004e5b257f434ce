// The photos of a draft.
import { useLayoutEffect, useState } from "preact/hooks";
import { sha256 } from "../basics/digests";
import { shownTime } from "../basics/time";
import { t } from "../basics/words";
import { evidenceFrom } from "../device/photo";
import { PHOTOS_PER_ENTRY, type Setup } from "../protocol";
import { Photos } from "../screens/Photos";
import { FileButton } from "../screens/parts";
import { signedIn } from "../state";
import type { Drafting } from "./useDraft";

interface Props {
  drafting: Drafting;
  setup: Setup;
  busy: boolean;
  setBusy: (busy: boolean) => void;
}

export function Camera({ drafting, setup, busy, setBusy }: Props) {
  const [problem, setProblem] = useState("");
  const { photos, kind } = drafting.draft;

  // The footer's button also takes photos, when this part may be out of sight.
  useLayoutEffect(() => {
    if (problem) document.getElementById("photos")?.scrollIntoView({ block: "center" });
  }, [problem]);

  async function add(files: File[], how: string) {
    setBusy(true);
    setProblem("");
    for (const file of files) {
      if (drafting.draft.photos.length >= PHOTOS_PER_ENTRY) {
        setProblem(t("The limit is 12 photos an entry.", "每条记录最多 12 张照片。"));
        break;
      }
      try {
        const stamp = [shownTime(Date.now(), setup.enterprise), signedIn()?.name, how].join("  ");
        const bytes = await evidenceFrom(file, stamp);
        const hash = await sha256(bytes);
        drafting.photos.set(hash, bytes);
        drafting.change({ photos: [...new Set([...drafting.draft.photos, hash])] });
      } catch {
        setProblem(t("This picture cannot be read. Take it again.", "无法读取这张图片，请重拍。"));
      }
    }
    setBusy(false);
  }

  // The system may kill the page while the camera is open, even before anything is typed.
  const common = { disabled: busy, onOpen: () => drafting.change() };
  return (
    <fieldset class="field" id="photos" tabIndex={-1}>
      <legend>
        {setup.enterprise.photo_kinds.includes(kind)
          ? t("Photos (needed)", "照片（必拍）")
          : t("Photos", "照片")}
      </legend>
      <Photos
        hashes={photos}
        held={drafting.photos}
        remove={(hash) => drafting.change({ photos: photos.filter((other) => other !== hash) })}
      />
      <div class="pair">
        <FileButton
          {...common}
          id="camera"
          camera
          take={(files) => add(files, t("taken", "现场拍摄"))}
        >
          {busy ? t("Preparing…", "处理中…") : t("Take a photo", "拍照")}
        </FileButton>
        <FileButton
          {...common}
          id="album"
          take={(files) => add(files, t("from the album", "选自相册"))}
        >
          {t("From the album", "从相册选")}
        </FileButton>
      </div>
      {problem && (
        <p class="error" role="alert">
          {problem}
        </p>
      )}
    </fieldset>
  );
}
