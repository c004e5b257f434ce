// One key presses the control whose data-key names it. Physical keys are used, so that
// they work with a Chinese input method switched on.

export function onKey(action: (key: string) => boolean): void {
  document.addEventListener("keydown", (event) => {
    const typing = (event.target as Element).matches(
      "input:not([type=checkbox]), textarea, select",
    );
    if (typing || event.ctrlKey || event.metaKey || event.altKey) return;
    // A key that is held down must not approve entry after entry.
    if (event.repeat && !["KeyJ", "KeyK"].includes(event.code)) return;
    if (action(`${event.shiftKey ? "Shift+" : ""}${event.code}`)) event.preventDefault();
  });
}

onKey((key) => {
  const selector = `[data-key="${key}"]`;
  const nearby = document.activeElement?.closest(".viewer")?.querySelector<HTMLElement>(selector);
  const control = nearby ?? document.querySelector<HTMLElement>(selector);
  if (control instanceof HTMLInputElement) control.focus();
  else control?.click();
  return control !== null;
});
