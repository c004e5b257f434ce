"""The field app's whole IndexedDB as JSON, with its version, stores and indexes."""

_HELPERS = """
const done = (request) => new Promise((resolve, reject) => {
    request.onsuccess = request.oncomplete = () => resolve(request.result);
    request.onerror = () => reject(request.error);
});
"""
_READ = """
const db = await done(indexedDB.open("weighbook"));
const stores = [];
for (const name of db.objectStoreNames) {
    const store = db.transaction(name).objectStore(name);
    const indexes = [...store.indexNames].map((index) => {
        const { name, keyPath, unique, multiEntry } = store.index(index);
        return { name, keyPath, unique, multiEntry };
    });
    const [keys, values] = await Promise.all([done(store.getAllKeys()), done(store.getAll())]);
    const { keyPath, autoIncrement } = store;
    stores.push({ name, keyPath, autoIncrement, indexes, keys, values });
}
db.close();
const packed = (_, value) => value instanceof ArrayBuffer
    ? { base64: btoa(Array.from(new Uint8Array(value), (n) => String.fromCharCode(n)).join("")) }
    : value;
return JSON.stringify({ version: db.version, stores }, packed, 1);
"""
_WRITE = """
const unpacked = (_, value) => value?.base64
    ? Uint8Array.from(atob(value.base64), (c) => c.charCodeAt(0)).buffer
    : value;
const { version, stores } = JSON.parse(text, unpacked);
await done(indexedDB.deleteDatabase("weighbook"));
const opening = indexedDB.open("weighbook", version);
opening.onupgradeneeded = () => {
    for (const { name, indexes, keys, values, ...options } of stores) {
        const store = opening.result.createObjectStore(name, options);
        for (const index of indexes) store.createIndex(index.name, index.keyPath, index);
        values.forEach((value, n) => store.put(value, options.keyPath ? undefined : keys[n]));
    }
};
(await done(opening)).close();
"""


def _run(phone, body, text=None):
    phone.page.goto(f"{phone.url}/login")  # the same origin, with the app closed
    return phone.page.evaluate(f"async (text) => {{ {_HELPERS} {body} }}", text)


def read(phone):
    return _run(phone, _READ)


def write(phone, text):
    _run(phone, _WRITE, text)
