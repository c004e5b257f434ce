// Whether this phone can work offline. The admin's device list shows the same answers.
import { clockIsWrong } from "../state";
import { write } from "../store/db";

const LEAST_FREE_BYTES = 50 * 1024 * 1024;

export function hasRoom(): Promise<boolean> {
  return holds(async () => {
    // Safari before 17 gives no estimate.
    const { quota, usage = 0 } = (await navigator.storage?.estimate?.()) ?? {};
    return quota === undefined || quota - usage > LEAST_FREE_BYTES;
  });
}

export function isPersistent(): Promise<boolean> {
  return holds(() => navigator.storage.persisted());
}

export function askToPersist(): Promise<boolean> {
  return holds(() => navigator.storage.persist());
}

async function holds(test: () => Promise<unknown>): Promise<boolean> {
  try {
    return Boolean(await test());
  } catch {
    return false;
  }
}

export async function selfCheck() {
  const [service_worker, writable, room, persistent, camera] = await Promise.all([
    holds(async () => (await navigator.serviceWorker.getRegistration())?.active),
    holds(() => write((tx) => tx.objectStore("facts").put(undefined, "probe"), "relaxed")),
    hasRoom(),
    isPersistent(),
    holds(async () =>
      (await navigator.mediaDevices.enumerateDevices()).some(({ kind }) => kind === "videoinput"),
    ),
  ]);
  return {
    secure_context: isSecureContext,
    service_worker,
    storage: writable && room,
    persistent,
    camera,
    clock: !clockIsWrong(),
  };
}

export function inChatApp(): boolean {
  return /MicroMessenger|wxwork|DingTalk/i.test(navigator.userAgent);
}
