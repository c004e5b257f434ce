// The rescue file of docs/sync.md: what the server lacks, for the office to import.
import { Zip, ZipPassThrough } from "fflate";
import type { Change, Device } from "../protocol";
import { type Kept, read } from "../store/db";
import { findPhoto } from "../store/queries";

// At the 330 KB that a photo may take, this keeps a file well under the office's 50 MB.
const PHOTOS_PER_FILE = 100;
const CHANGES_PER_FILE = 500;
// ZIP has no date before 1980, and the phone's clock may say 1970.
const FILE_DATE = new Date(2000, 0);

/** The changes of each file: the unsent and those with an unsent photo, or all that are kept. */
export async function rescueParts(everything: boolean): Promise<Change[][]> {
  const kept = await read(async (tx): Promise<Kept[]> => {
    const changes = tx.objectStore("changes");
    if (everything) return changes.getAll();
    const hashes = await tx.objectStore("uploads").getAllKeys();
    const found = await Promise.all([
      changes.index("status").getAll("queued"),
      changes.index("status").getAll("refused"),
      ...hashes.map((hash) => changes.index("photo").getAll(hash)),
    ]);
    const once = new Map(found.flat().map((one) => [one.seq ?? 0, one]));
    return [...once].sort(([a], [b]) => a - b).map(([, one]) => one);
  });

  const parts: Change[][] = [];
  let photos = 0;
  for (const { change } of kept) {
    const part = parts[parts.length - 1];
    photos += change.photos.length;
    if (part && part.length < CHANGES_PER_FILE && photos <= PHOTOS_PER_FILE) {
      part.push(change);
    } else {
      parts.push([change]);
      photos = change.photos.length;
    }
  }
  return parts;
}

export async function rescueFile(changes: Change[], device: Device): Promise<Blob> {
  const { enterprise_id, device_id } = device;
  const index = { format: "weighbook-rescue", version: 1, enterprise_id, device_id, changes };
  // Not compressed, and in parts, so that a cheap phone never joins a hundred photos in memory.
  const parts: BlobPart[] = [];
  const zip = new Zip((error, part) => {
    if (error) throw error;
    parts.push(part as BlobPart);
  });
  const add = (name: string, content: Uint8Array) => {
    const file = Object.assign(new ZipPassThrough(name), { mtime: FILE_DATE });
    zip.add(file);
    file.push(content, true);
  };
  add("rescue.json", new TextEncoder().encode(JSON.stringify(index)));
  for (const hash of new Set(changes.flatMap((change) => change.photos))) {
    const bytes = await findPhoto(hash);
    if (bytes) add(`photos/${hash}.jpg`, new Uint8Array(bytes));
  }
  zip.end();
  return new Blob(parts, { type: "application/zip" });
}
