// What every screen can see. Changing it redraws the app.
import { CLOCK_TOLERANCE, SHIFT } from "./basics/time";
import { byId, type Change, type Operator } from "./protocol";
import { type Draft, type Facts, getFacts, putFacts, read, write } from "./store/db";
import type { Outstanding } from "./store/queries";

export type Screen =
  | { name: "form"; draft: Draft }
  | { name: "entry"; id: string }
  | { name: "history" | "kinds" | "menu" | "check" | "rescue" | "enrol" | "operators" };

export interface SyncState {
  running: boolean;
  progress?: { what: "entries" | "photos"; done: number; total: number };
  failure?: unknown;
}

interface AppState {
  facts: Facts;
  /** The screens above the home screen. */
  stack: Screen[];
  /** Counts the changes to stored records, so that lists know to reload. */
  revision: number;
  sync: SyncState;
  justSaved?: Change;
  /** The home screen's lists as read at start, for its first drawing. */
  atStart?: Outstanding;
  updateReady: boolean;
}

export const state: AppState = {
  facts: {},
  stack: [],
  revision: 0,
  sync: { running: false },
  updateReady: false,
};

let redraw = () => {};

export function onUpdate(listener: () => void): void {
  redraw = listener;
}

export function update(changes: Partial<AppState> = {}): void {
  Object.assign(state, changes);
  redraw();
}

const otherTabs = new BroadcastChannel("weighbook");
otherTabs.onmessage = () => reload().catch(() => {});

export async function reload(): Promise<void> {
  update({ facts: await read(getFacts), revision: state.revision + 1 });
}

/** Call after writing, so that this tab and any other show it. */
export function recordsChanged(): Promise<void> {
  otherTabs.postMessage(null);
  return reload();
}

export async function remember(facts: Facts): Promise<void> {
  await write((tx) => putFacts(tx, facts));
  await recordsChanged();
}

export function signedIn(): Operator | undefined {
  const { setup, shift } = state.facts;
  return byId(setup?.operators ?? [], shift?.operatorId);
}

/** The phone may since have changed hands, so the PIN is asked again. */
export function shiftIsOver(): boolean {
  const since = state.facts.shift?.since ?? 0;
  return Boolean(signedIn()?.retired) || Math.abs(Date.now() - since) > SHIFT;
}

/** Offline, only a clock behind the last sync is known to be wrong. */
export function clockIsWrong(): boolean {
  const { clock } = state.facts;
  if (!clock) return false;
  return Math.abs(clock.ahead) > CLOCK_TOLERANCE || Date.now() < clock.server - CLOCK_TOLERANCE;
}

/** One spare history entry lets Android's back button close a screen instead of the app. */
export function show(stack: Screen[], changes: Partial<AppState> = {}): void {
  if (stack.length && !history.state) history.pushState(true, "");
  update({ stack, justSaved: undefined, ...changes });
  scrollTo(0, 0);
}

export function open(screen: Screen): void {
  show([...state.stack, screen]);
}

export function back(): void {
  show(state.stack.slice(0, -1));
}

addEventListener("popstate", back);
