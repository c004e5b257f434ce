// Holds the form's draft, and stores it as it is typed.
import { useLayoutEffect, useState } from "preact/hooks";
import { kindOf } from "../kinds";
import type { Setup, Value } from "../protocol";
import { reload, state, update } from "../state";
import type { Draft } from "../store/db";
import { leaveDraft, putDraft } from "../store/drafts";
import { filled } from "./memory";
import { contextOf } from "./save";
import { isEdit } from "./start";

export class Drafting {
  /** The bytes of the photos taken since the form opened, in case storing them fails. */
  readonly photos = new Map<string, ArrayBuffer>();
  /** Why the draft is not stored. */
  failure: unknown;
  private storing?: Promise<void>;
  private dirty = false;
  private ended = false;

  constructor(
    public draft: Draft,
    private readonly setup: Setup,
  ) {}

  /** An entry's time is that of its first keystroke: a form may stand open for an hour. */
  change(changes: Partial<Draft> = {}): void {
    const occurredAt = this.draft.occurredAt ?? new Date().toISOString();
    const begun = !this.draft.occurredAt;
    this.draft = { ...this.draft, occurredAt, onScreen: true, ...changes };
    if (begun || changes.occurredAt) this.propose("time");
    this.store();
    update();
  }

  set(name: string, value: Value): void {
    const { kind, values, chosen } = this.draft;
    const isNumber = kindOf(kind).fields.some((f) => f.name === name && f.type === "number");
    // Once digits are typed, no later choice may change what they mean.
    const fixed = isNumber ? [name, "unit", "_method"] : [name];
    this.draft = {
      ...this.draft,
      values: { ...values, [name]: value },
      chosen: [...new Set([...chosen, ...fixed])],
    };
    this.propose(name);
    this.change();
  }

  private propose(changed: string): void {
    const { draft } = this;
    if (isEdit(draft)) return;
    const context = contextOf(draft, state.facts.setup ?? this.setup);
    const values = filled(kindOf(draft.kind), { ...draft, changed }, context, state.facts.memory);
    this.draft = { ...draft, values };
  }

  private store(): void {
    this.dirty = true;
    this.storing ??= this.flush();
  }

  private async flush(): Promise<void> {
    await Promise.resolve();
    while (this.dirty && !this.ended) {
      this.dirty = false;
      const before = this.failure;
      this.failure = await putDraft(this.draft, this.photos).catch((failure) => failure);
      if (this.failure || before) update();
    }
    this.storing = undefined;
  }

  /** Saves or discards. No late keystroke brings the draft back, unless `work` fails. */
  async end<T>(work: () => Promise<T>): Promise<T> {
    this.ended = true;
    try {
      await this.storing;
      return await work();
    } catch (failure) {
      this.ended = false;
      this.store();
      throw failure;
    }
  }

  async leave(): Promise<void> {
    if (this.ended) return;
    await this.storing;
    await leaveDraft(this.draft.id);
    await reload();
  }
}

export function useDraft(draft: Draft, setup: Setup): Drafting {
  const [drafting] = useState(() => new Drafting(draft, setup));
  useLayoutEffect(() => () => void drafting.leave().catch(() => {}), [drafting]);
  return drafting;
}
