// Copies the entry that was saved last, as if each copy had been saved by hand.
async ({ copies, photos, sent, apart }) => {
  const done = (request) =>
    new Promise((resolve, reject) => {
      request.onsuccess = request.oncomplete = () => resolve(request.result);
      request.onerror = request.onabort = () => reject(request.error);
    });
  const db = await done(indexedDB.open("weighbook"));
  const store = (name) => db.transaction(name).objectStore(name);
  const model = (await done(store("entries").index("order").openCursor(null, "prev"))).value;
  const picture = photos && (await done(store("photos").get(model.change.photos[0])));

  const made = [];
  for (let n = 1; n <= copies; n++) {
    const id = crypto.randomUUID();
    const time = model.time - (copies - n) * apart * 60_000;
    const data = { ...model.change.data, ticket: `C${n}` };
    const occurred_at = new Date(time).toISOString();
    const change = { ...model.change, id, entry_id: id, occurred_at, data, photos: [] };
    let bytes;
    if (n > copies - photos) {
      // A JPEG may carry bytes after its end, and these give it a hash of its own.
      bytes = await new Blob([picture, id]).arrayBuffer();
      const hash = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
      change.photos = [Array.from(hash, (byte) => byte.toString(16).padStart(2, "0")).join("")];
    }
    const heardAt = sent ? Date.now() : undefined;
    const keys = { order: model.order + n, time, ticket: data.ticket, heardAt };
    made.push({ bytes, entry: { ...model, ...keys, id, change, unsent: !sent } });
  }

  const tx = db.transaction(db.objectStoreNames, "readwrite");
  for (const { bytes, entry } of made) {
    const { change, heardAt } = entry;
    tx.objectStore("entries").put(entry);
    tx.objectStore("changes").add({ change, status: sent ? "sent" : "queued", sentAt: heardAt });
    if (bytes) tx.objectStore("photos").put(bytes, change.photos[0]);
    if (bytes && !sent) tx.objectStore("uploads").put({ hash: change.photos[0], entryId: entry.id });
  }
  await done(tx);
  db.close();
};
