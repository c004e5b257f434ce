// Hides the fields of a set-up form that do not apply to what is chosen above them.

function applies(element: HTMLElement, form: HTMLFormElement): boolean {
  const name = element.dataset.onlyIf;
  if (!name) return true;
  const among = (element.dataset.among ?? "").split(",");
  const chosen = new FormData(form).getAll(name).some((value) => among.includes(String(value)));
  const other = form.querySelector<HTMLElement>(`[name="${name}"]`);
  return chosen && (!other || applies(other, form));
}

function refresh(): void {
  for (const element of document.querySelectorAll<HTMLElement>("[data-only-if]")) {
    const field = element.closest<HTMLElement>(".field");
    const form = element.closest("form");
    if (field && form) field.hidden = !applies(element, form) && !field.querySelector(".error");
  }
  for (const help of document.querySelectorAll<HTMLElement>("[data-explains]")) {
    help.hidden = Boolean(
      document.getElementById(help.dataset.explains ?? "")?.closest("[hidden]"),
    );
  }
}

document.addEventListener("change", refresh);
refresh();
