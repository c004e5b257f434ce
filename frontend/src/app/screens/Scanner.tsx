// Reads a QR code from the live camera or, where that is not allowed, from a photo of it.
import { useEffect, useRef, useState } from "preact/hooks";
import { t } from "../basics/words";
import { decode } from "../device/photo";
import { Dialog, FileButton } from "./parts";

/** The address of device/qr.ts, which is built apart. */
declare const QR_READER: string;

function reader(): Promise<typeof import("../device/qr")> {
  return import(QR_READER);
}

/** Acts on a code's text, or gives the reason why it is of no use. */
type Take = (code: string) => string | undefined;

export function ScanButton({ label, take }: { label: string; take: Take }) {
  const [scanning, setScanning] = useState(false);
  return (
    <>
      <button type="button" id="scan" class="button" onClick={() => setScanning(true)}>
        {label}
      </button>
      {scanning && <Scanner take={take} close={() => setScanning(false)} />}
    </>
  );
}

function Scanner({ take, close }: { take: Take; close: () => void }) {
  const video = useRef<HTMLVideoElement>(null);
  const [problem, setProblem] = useState("");
  const [live, setLive] = useState(true);

  function found(code: string): boolean {
    const objection = take(code);
    if (objection) setProblem(objection);
    else close();
    return !objection;
  }

  useEffect(() => {
    let stopped = false;
    const watch = async () => {
      const { readQr } = await reader();
      const stream = await navigator.mediaDevices.getUserMedia({
        video: { facingMode: "environment" },
      });
      try {
        const view = video.current;
        if (!view) return;
        view.srcObject = stream;
        await view.play();
        while (!stopped) {
          const code = readQr(view, view.videoWidth, view.videoHeight, 800);
          if (code && found(code)) return;
          await new Promise((resolve) => setTimeout(resolve, 200));
        }
      } finally {
        for (const track of stream.getTracks()) track.stop();
      }
    };
    watch().catch(() => setLive(false));
    return () => {
      stopped = true;
    };
  }, []);

  async function fromPhoto([file]: File[]) {
    try {
      const [{ readQr }, image] = await Promise.all([reader(), decode(file as File)]);
      for (const edge of [800, 1600, 400]) {
        const code = readQr(image, image.naturalWidth, image.naturalHeight, edge);
        if (code) return void found(code);
      }
    } catch {
      // Not a picture, which calls for the same advice.
    }
    setProblem(
      t("No QR code was found. Go closer and try again.", "没有识别到二维码，请靠近再试。"),
    );
  }

  return (
    <Dialog title={t("Scan the QR code", "扫描二维码")} close={close}>
      {live ? (
        <video ref={video} muted playsInline />
      ) : (
        <p>
          {t(
            "The live camera is not available. Take a photo of the code.",
            "无法打开实时取景，请拍一张二维码的照片。",
          )}
        </p>
      )}
      {problem && (
        <p class="notice bad" role="alert">
          {problem}
        </p>
      )}
      <div class="pair">
        <FileButton id="qr-photo" camera take={fromPhoto}>
          {t("Take a photo", "拍照识别")}
        </FileButton>
        <button type="button" id="close" class="button" onClick={close}>
          {t("Cancel", "取消")}
        </button>
      </div>
    </Dialog>
  );
}
