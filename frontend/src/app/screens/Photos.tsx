import { useLayoutEffect, useState } from "preact/hooks";
import { t } from "../basics/words";
import { state } from "../state";
import { findPhoto } from "../store/queries";
import { download } from "../sync/http";
import { Dialog, useLoaded } from "./parts";

interface Props {
  hashes: string[];
  /** Bytes that are at hand, and may not be stored. */
  held?: Map<string, ArrayBuffer>;
  remove?: (hash: string) => void;
}

export function Photos({ hashes, ...rest }: Props) {
  return (
    <div class="photos">
      {hashes.map((hash, n) => (
        <Photo key={hash} hash={hash} name={t(`Photo ${n + 1}`, `照片 ${n + 1}`)} {...rest} />
      ))}
    </div>
  );
}

function Photo({
  hash,
  name,
  held,
  remove,
}: Omit<Props, "hashes"> & { hash: string; name: string }) {
  const [enlarged, setEnlarged] = useState(false);
  const url = useLoaded(async () => {
    const bytes =
      held?.get(hash) ??
      (await findPhoto(hash)) ??
      (await download(`photos/${hash}`, state.facts.device?.token));
    return URL.createObjectURL(new Blob([bytes], { type: "image/jpeg" }));
  }, [hash]);
  useLayoutEffect(() => () => URL.revokeObjectURL(url ?? ""), [url]);

  const picture = url ? (
    <img src={url} alt={name} />
  ) : (
    <span class="muted">{t(`${name} is not on this phone`, `${name} 不在本机`)}</span>
  );
  return (
    <>
      <button type="button" class="photo" onClick={() => setEnlarged(true)}>
        {picture}
      </button>
      {enlarged && (
        <Dialog title={name} close={() => setEnlarged(false)}>
          <p>{picture}</p>
          <div class="pair">
            <button type="button" id="close" class="button" onClick={() => setEnlarged(false)}>
              {t("Close", "关闭")}
            </button>
            {remove && (
              <button
                type="button"
                id="remove-photo"
                class="button danger"
                onClick={() => remove(hash)}
              >
                {t("Remove", "删除")}
              </button>
            )}
          </div>
        </Dialog>
      )}
    </>
  );
}
