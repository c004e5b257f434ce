// Small conveniences on every office page. Each page also works without them.

document.addEventListener("submit", (event) => {
  const form = event.target as HTMLFormElement;
  const question = event.submitter?.dataset.confirm ?? form.dataset.confirm;
  if (question && !window.confirm(question)) event.preventDefault();
});

document.addEventListener("change", (event) => {
  const field = event.target as HTMLInputElement;
  if (field.matches("[data-submit-on-change]")) field.form?.submit();
});

document.addEventListener("click", (event) => {
  if ((event.target as Element).closest("[data-print]")) window.print();
});

// On a phone the menu is one scrolling row. `scrollIntoView` would also move a desktop's page.
const menu = document.querySelector(".menu");
const current = menu?.querySelector("[aria-current]");
if (menu && current) {
  const [row, link] = [menu.getBoundingClientRect(), current.getBoundingClientRect()];
  menu.scrollLeft += link.left - row.left - (row.width - link.width) / 2;
}
