import { halfWidth } from "../basics/typed";
import type { Device } from "../protocol";
import { recordsChanged } from "../state";
import { putFacts, write } from "../store/db";
import { forgetSent } from "../store/retention";
import { call } from "./http";

/** The code in what was typed, or in the address that an enrolment QR holds. */
export function enrolmentCode(text: string): string | undefined {
  const code = halfWidth(text).replace(/^.*#/, "").replace(/[\s-]/g, "").toUpperCase();
  return /^[A-Z0-9]{8}$/.test(code) ? code : undefined;
}

/** Given an enterprise, the server refuses another's code and leaves it unspent. */
export function spendCode(code: string, enterprise_id?: string): Promise<Device> {
  const json = { code, enterprise_id };
  return call<Device>("enrol", { json }, (got) => got.token && got.enterprise_id);
}

/** Enrolling again keeps the queue, and the mark that shows whether the server was restored. */
export async function adopt(device: Device, moved: boolean): Promise<void> {
  await write(async (tx) => {
    if (moved) {
      await forgetSent(tx);
      await tx.objectStore("facts").clear();
    }
    await putFacts(tx, { device, cursor: undefined });
  });
  await recordsChanged();
}
