// Shows how far an import has come while its form waits for the answer.

interface Progress {
  text?: string;
  done?: number;
  total?: number;
}

function watch(notice: HTMLElement): void {
  const bar = notice.querySelector("progress") as HTMLProgressElement;
  const label = notice.querySelector("span") as HTMLElement;
  let timer: number | undefined;

  async function refresh(): Promise<void> {
    const reply = await fetch(notice.dataset.progress as string);
    const { text, done = 0, total = 0 }: Progress = await reply.json();
    if (!text) return;
    label.textContent = total ? `${text} ${done} / ${total}` : text;
    if (total) bar.value = done / total;
  }

  notice.closest("form")?.addEventListener("submit", () => {
    window.clearInterval(timer);
    notice.hidden = false;
    // A missed poll only leaves the bar where it was.
    timer = window.setInterval(() => refresh().catch(() => undefined), 700);
  });

  // The Back button can restore the page as it was left.
  window.addEventListener("pageshow", () => {
    window.clearInterval(timer);
    notice.hidden = true;
  });
}

document.querySelectorAll<HTMLElement>("[data-progress]").forEach(watch);

export {};
