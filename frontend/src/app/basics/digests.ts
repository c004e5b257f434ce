import type { Operator } from "../protocol";

function hex(bytes: ArrayBuffer | Uint8Array): string {
  return Array.from(new Uint8Array(bytes), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

export async function sha256(bytes: BufferSource): Promise<string> {
  return hex(await crypto.subtle.digest("SHA-256", bytes));
}

/** JSON with sorted keys and no spaces: the same text that the server hashes. */
export function canonical(value: unknown): string {
  return JSON.stringify(value, (_, part: unknown) =>
    part && typeof part === "object" && !Array.isArray(part)
      ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1)))
      : part,
  );
}

export function digest(value: unknown): Promise<string> {
  return sha256(new TextEncoder().encode(canonical(value)));
}

/** A version 7 UUID. It starts with the time, so the server's indexes grow at one end. */
export function newId(): string {
  const time = Math.max(Date.now(), 0).toString(16).padStart(12, "0");
  const random = hex(crypto.getRandomValues(new Uint8Array(9)));
  return (time + random).replace(/^(.{8})(.{4})(.{3})(.{3})/, "$1-$2-7$3-a$4-");
}

export async function pinMatches(typed: string, pin: NonNullable<Operator["pin"]>) {
  const secret = new TextEncoder().encode(typed);
  const key = await crypto.subtle.importKey("raw", secret, "PBKDF2", false, ["deriveBits"]);
  const salt = Uint8Array.from(pin.salt.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
  const method = { name: "PBKDF2", hash: "SHA-256", salt, iterations: pin.iterations };
  return hex(await crypto.subtle.deriveBits(method, key, 256)) === pin.hash;
}
