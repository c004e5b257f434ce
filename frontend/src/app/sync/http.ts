// Calls the server. Only a well-formed reply from Weighbook counts as one.
import { language, t } from "../basics/words";
import type { Refusal } from "../protocol";
import { StorageFailure } from "../store/db";

const PATIENCE_MS = 30_000;
// A photo gets longer, so that it also arrives over a link of 4 KB/s.
const MS_PER_BYTE = 0.25;

export class CallFailure extends Error {
  constructor(
    /** 0 where nothing answered. */
    readonly status: number,
    readonly refusal?: Refusal,
  ) {
    super(refusal?.code ?? `HTTP ${status}`);
  }
}

interface Request {
  token?: string;
  json?: unknown;
  jpeg?: ArrayBuffer;
}

async function exchange(path: string, { token, json, jpeg }: Request) {
  const body = jpeg ?? (json === undefined ? undefined : JSON.stringify(json));
  const size = typeof body === "string" ? body.length : (body?.byteLength ?? 0);
  const control = new AbortController();
  const timer = setTimeout(() => control.abort(), PATIENCE_MS + size * MS_PER_BYTE);
  try {
    const response = await fetch(`/api/v1/${path}`, {
      method: jpeg ? "PUT" : body ? "POST" : "GET",
      headers: {
        "Accept-Language": language(),
        ...(body && { "Content-Type": jpeg ? "image/jpeg" : "application/json" }),
        ...(token && { Authorization: `Bearer ${token}` }),
      },
      body,
      cache: "no-store",
      signal: control.signal,
    });
    return { status: response.status, bytes: await response.arrayBuffer() };
  } catch {
    throw new CallFailure(0);
  } finally {
    clearTimeout(timer);
  }
}

/** `valid` tells a reply from, say, a Wi-Fi login page that also answers 200. */
export async function call<T>(path: string, request: Request, valid: (reply: T) => unknown) {
  const { status, bytes } = await exchange(path, request);
  let reply: T & { error?: Refusal };
  try {
    reply = JSON.parse(status === 204 ? "{}" : new TextDecoder().decode(bytes)) ?? {};
  } catch {
    throw new CallFailure(status);
  }
  if (status < 300 && valid(reply)) return reply;
  throw new CallFailure(status, reply.error?.code && reply.error.message ? reply.error : undefined);
}

export async function download(path: string, token?: string): Promise<ArrayBuffer> {
  const { status, bytes } = await exchange(path, { token });
  if (status !== 200) throw new CallFailure(status);
  return bytes;
}

export function needsEnrolment(failure: unknown): boolean {
  return failure instanceof CallFailure && failure.status === 401 && Boolean(failure.refusal);
}

export function explain(failure: unknown): string {
  if (failure instanceof StorageFailure) {
    return failure.full
      ? t(
          "The phone's storage is full. Free some space, then try again.",
          "手机存储空间已满，请清理后重试。",
        )
      : t("The phone's storage is not working. Try again.", "手机存储出错，请重试。");
  }
  if (!(failure instanceof CallFailure))
    return t("Something went wrong. Try again.", "出错了，请重试。");
  if (failure.refusal) return failure.refusal.message;
  if (!failure.status) return t("The server cannot be reached.", "连不上服务器。");
  if (failure.status < 300) {
    return t(
      "Something other than the server answered. This Wi-Fi may need a login.",
      "应答的不是台账服务器，当前 Wi-Fi 可能需要先登录。",
    );
  }
  return t(
    `The server did not take the request (error ${failure.status}).`,
    `服务器未接受请求（错误 ${failure.status}）。`,
  );
}
