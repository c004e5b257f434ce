// What waits to be sent, and what a receipt does to it.
import type { Pushed, Receipt, Refusal } from "../protocol";
import { type Kept, putFacts, type Reading, read, type Writing, write } from "./db";
import { amendEntry, firstState } from "./entries";

export interface Backlog {
  /** Changes without a receipt, refused ones included. */
  entries: number;
  photos: number;
  /** When the oldest of either was saved. */
  since?: string;
}

export async function backlog(tx: Reading): Promise<Backlog> {
  const status = tx.objectStore("changes").index("status");
  const [queued, refused, photos, first, firstRefused] = await Promise.all([
    status.count("queued"),
    status.count("refused"),
    tx.objectStore("uploads").count(),
    status.get("queued"),
    status.get("refused"),
  ]);
  const oldest = [first, firstRefused];
  if (photos && !first) oldest.push(await firstWithUnsentPhoto(tx));
  const since = oldest.flatMap((kept) => (kept ? [kept.change.saved_at] : [])).sort()[0];
  return { entries: queued + refused, photos, since };
}

async function firstWithUnsentPhoto(tx: Reading): Promise<Kept | undefined> {
  const changes = tx.objectStore("changes");
  const hashes = await tx.objectStore("uploads").getAllKeys(null, 50);
  const seqs = await Promise.all(hashes.map((hash) => changes.index("photo").getKey(hash)));
  return changes.get(Math.min(...seqs.map((seq) => seq ?? Number.POSITIVE_INFINITY)));
}

/** The oldest queued changes, in the order of saving. */
export function queued(limit: number): Promise<Kept[]> {
  return read((tx) => tx.objectStore("changes").index("status").getAll("queued", limit));
}

export interface Sent {
  kept: Kept;
  digest: string;
}

/** Acts on a push's reply, and says whether it answered for every change. */
export function takeReceipts(batch: Sent[], reply: Pushed): Promise<boolean> {
  return write(async (tx) => {
    if (reply.restored) await queueAllAgain(tx);
    await putFacts(tx, { mark: reply.mark });
    const answered = await Promise.all(
      batch.map(async ({ kept, digest }) => {
        const receipt = reply.receipts.find((found) => found?.id === kept.change.id);
        if (receipt?.outcome === "refused" && receipt.error) await refuse(tx, kept, receipt.error);
        else if (receipt?.digest === digest) await accept(tx, kept, receipt);
        else return false;
        return true;
      }),
    );
    return answered.every(Boolean);
  });
}

async function accept(tx: Writing, kept: Kept, receipt: Receipt): Promise<void> {
  const { change } = kept;
  await tx.objectStore("changes").put({ ...kept, status: "sent", sentAt: 0 });
  for (const hash of change.photos) {
    if (receipt.missing_photos?.includes(hash)) await wantPhoto(tx, hash);
    else if (receipt.missing_photos) await tx.objectStore("uploads").delete(hash);
  }
  // Only the latest revision writes the entry, so those of one batch cannot undo each other.
  const entry = await tx.objectStore("entries").get(change.entry_id);
  if (entry?.change.id === change.id) await amendEntry(tx, entry.id, () => ({ unsent: false }));
}

async function refuse(tx: Writing, kept: Kept, refusal: Refusal): Promise<void> {
  const { change } = kept;
  const changes = tx.objectStore("changes");
  const family = await changes.index("entry").getAll(change.entry_id);
  if (family.some((other) => (other.seq ?? 0) > (kept.seq ?? 0))) {
    // A later revision from this phone holds all that the entry is, and answers for it.
    if (kept.seq) await changes.delete(kept.seq);
    return;
  }
  await changes.put({ ...kept, status: "refused" });
  await amendEntry(tx, change.entry_id, () => ({ change, unsent: true, refusal }));
}

/** Queues a photo that the server lacks, if this phone has it. */
export async function wantPhoto(tx: Writing, hash: string): Promise<void> {
  if (await tx.objectStore("uploads").getKey(hash)) return;
  if (!(await tx.objectStore("photos").getKey(hash))) return;
  const kept = await tx.objectStore("changes").index("photo").get(hash);
  if (kept) await tx.objectStore("uploads").put({ hash, entryId: kept.change.entry_id });
}

/** The server was restored to an earlier state, so no receipt or verdict can be relied on. */
export async function queueAllAgain(tx: Writing): Promise<void> {
  const changes = tx.objectStore("changes");
  const sent = await changes.index("status").getAll("sent");
  const latest = new Map(sent.map(({ change }) => [change.entry_id, change]));
  await Promise.all([
    ...sent.map((kept) => changes.put({ ...kept, status: "queued", sentAt: undefined })),
    ...[...latest.values()].map((change) =>
      amendEntry(tx, change.entry_id, ({ unsent }) =>
        unsent ? {} : { change, unsent: true, state: firstState(change), reason: undefined },
      ),
    ),
    putFacts(tx, { cursor: undefined }),
  ]);
}

export function photoArrived(hash: string): Promise<void> {
  // If this write is lost, the photo is only sent twice.
  return write((tx) => tx.objectStore("uploads").delete(hash), "relaxed");
}

export function photoRefused(hash: string, entryId: string, refusal: Refusal): Promise<void> {
  return write(async (tx) => {
    const entry = await tx.objectStore("entries").get(entryId);
    if (!entry?.change.photos.includes(hash)) return tx.objectStore("uploads").delete(hash);
    await tx.objectStore("uploads").put({ hash, entryId, refused: true });
    await amendEntry(tx, entryId, (held) => ({
      refusal: held.refusal ?? { ...refusal, field: "photos" },
    }));
  });
}
