// Shows how far the server has come while a form waits for its answer, or a link for its file.

interface Progress {
  text?: string;
  done?: number;
  total?: number;
}

const POLL_MS = 700;
const POLLS_TO_BEGIN = 5;

function watch(notice: HTMLElement): void {
  const bar = notice.querySelector("progress") as HTMLProgressElement;
  const label = notice.querySelector("span") as HTMLElement;
  let timer: number | undefined;

  function stop(): void {
    window.clearInterval(timer);
    notice.hidden = true;
  }

  function start(idle: () => void): void {
    stop();
    const mine = window.setInterval(async () => {
      // A missed poll only leaves the bar where it was.
      const reply: Progress | undefined = await fetch(notice.dataset.progress as string)
        .then((response) => response.json())
        .catch(() => undefined);
      if (!reply || timer !== mine) return;
      const { text, done = 0, total = 0 } = reply;
      if (!text) return idle();
      notice.hidden = false;
      label.textContent = total ? `${text} ${done} / ${total}` : text;
      if (total) bar.value = done / total;
      else bar.removeAttribute("value");
    }, POLL_MS);
    timer = mine;
  }

  notice.closest("form")?.addEventListener("submit", () => {
    start(() => {});
    notice.hidden = false;
  });

  // A download leaves the page in place, so only the server's silence tells that it is over.
  for (const link of document.querySelectorAll("a[data-shows-progress]")) {
    link.addEventListener("click", () => {
      let silent = 0;
      start(() => {
        if (!notice.hidden || ++silent === POLLS_TO_BEGIN) stop();
      });
    });
  }

  // The Back button can restore the page as it was left.
  window.addEventListener("pageshow", stop);
}

document.querySelectorAll<HTMLElement>("[data-progress]").forEach(watch);

export {};
