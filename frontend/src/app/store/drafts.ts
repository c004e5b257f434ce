import { type Draft, read, write } from "./db";
import { releasePhotos } from "./retention";

export function allDrafts(): Promise<Draft[]> {
  return read((tx) => tx.objectStore("drafts").getAll());
}

/** Stores a draft with any photo that is not stored yet, and frees those taken out of it. */
export function putDraft(draft: Draft, photos: Map<string, ArrayBuffer>): Promise<void> {
  // Relaxed durability survives a killed browser, and Save never waits for a keystroke's flush.
  return write(async (tx) => {
    const drafts = tx.objectStore("drafts");
    const [before] = await Promise.all([drafts.get(draft.id), drafts.put(draft)]);
    for (const hash of draft.photos.filter((hash) => !before?.photos.includes(hash))) {
      const bytes = photos.get(hash);
      if (bytes) await tx.objectStore("photos").put(bytes, hash);
    }
    await releasePhotos(tx, before?.photos.filter((hash) => !draft.photos.includes(hash)) ?? []);
  }, "relaxed");
}

export function leaveDraft(id: string): Promise<void> {
  return write(async (tx) => {
    const draft = await tx.objectStore("drafts").get(id);
    if (draft) await tx.objectStore("drafts").put({ ...draft, onScreen: false });
  }, "relaxed");
}

export function discardDraft(draft: Draft): Promise<void> {
  return write(async (tx) => {
    await tx.objectStore("drafts").delete(draft.id);
    await releasePhotos(tx, draft.photos);
  });
}
