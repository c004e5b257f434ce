// A verdict that needs a reason goes to the text box first; Ctrl+Enter then sends that verdict.

const form = document.querySelector<HTMLFormElement>("form.verdict");
const reason = form?.querySelector("textarea");

if (form && reason) {
  let intended: HTMLButtonElement | null = null;

  form.addEventListener("click", (event) => {
    const button = (event.target as Element).closest<HTMLButtonElement>("[data-needs-reason]");
    if (!button || reason.value.trim()) return;
    event.preventDefault();
    intended?.classList.remove("intended");
    intended = button;
    button.classList.add("intended");
    reason.setAttribute("aria-invalid", "true");
    reason.focus();
  });
  reason.addEventListener("input", () => reason.removeAttribute("aria-invalid"));
  reason.addEventListener("keydown", (event) => {
    if (event.isComposing) return;
    if (event.key === "Escape") reason.blur();
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
      if (intended) intended.click();
      else form.querySelector("button")?.focus();
    }
  });
}
