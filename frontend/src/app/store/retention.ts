// What was sent is kept for 60 days by the server's clock. What was not is kept for ever.
import { DAY } from "../basics/time";
import { type Writing, write } from "./db";

const KEPT_FOR = 60 * DAY;
const AT_A_TIME = 200;

/** Deletes those of the photos that no change and no draft has. */
export async function releasePhotos(tx: Writing, hashes: string[]): Promise<void> {
  if (!hashes.length) return;
  const drafted = (await tx.objectStore("drafts").getAll()).flatMap((draft) => draft.photos);
  for (const hash of hashes) {
    if (drafted.includes(hash)) continue;
    if (await tx.objectStore("changes").index("photo").count(hash)) continue;
    await Promise.all([
      tx.objectStore("photos").delete(hash),
      tx.objectStore("uploads").delete(hash),
    ]);
  }
}

/** Call it only after a whole sync: the server has then confirmed that it was not restored. */
export function forgetOld(serverTime: number): Promise<void> {
  const old = IDBKeyRange.bound(1, Math.max(1, serverTime - KEPT_FOR));
  return write(async (tx) => {
    const [changes, entries] = [tx.objectStore("changes"), tx.objectStore("entries")];
    for (const { seq, change } of await changes.index("sentAt").getAll(old, AT_A_TIME)) {
      const waiting = await Promise.all(change.photos.map((h) => tx.objectStore("uploads").get(h)));
      if (!seq || waiting.some(Boolean) || (await entries.get(change.entry_id))?.attention)
        continue;
      await changes.delete(seq);
      await releasePhotos(tx, change.photos);
    }
    for (const { id, attention } of await entries.index("heardAt").getAll(old, 2 * AT_A_TIME)) {
      if (!attention && !(await changes.index("entry").count(id))) await entries.delete(id);
    }
  }, "relaxed");
}

/** For a phone that moves to another enterprise. */
export async function forgetSent(tx: Writing): Promise<void> {
  const changes = tx.objectStore("changes");
  for (const { seq, change } of await changes.index("status").getAll("sent")) {
    if (seq) await changes.delete(seq);
    await releasePhotos(tx, change.photos);
  }
  for (const id of await tx.objectStore("entries").getAllKeys()) {
    if (!(await changes.index("entry").count(id))) await tx.objectStore("entries").delete(id);
  }
}
