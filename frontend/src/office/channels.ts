// The settings of notifications: subscribes this browser, and waits for a test's result.

const PATIENCE_MS = 20_000;
const form = document.querySelector<HTMLFormElement>("#subscribe");

function showProblem(id: string | null) {
  for (const note of document.querySelectorAll<HTMLElement>("#subscribe .notice")) {
    note.hidden = note.id !== id;
  }
}

async function activeWorker(url: string) {
  const registration = await navigator.serviceWorker.register(url);
  while (!registration.active) await new Promise((done) => setTimeout(done, 50));
  return registration;
}

async function subscribe({ dataset }: HTMLFormElement) {
  const { pushManager } = await activeWorker(dataset.worker ?? "");
  const options = { userVisibleOnly: true, applicationServerKey: dataset.key };
  // One made for an earlier key of the server blocks a new one.
  return pushManager.subscribe(options).catch(async () => {
    await (await pushManager.getSubscription())?.unsubscribe();
    return pushManager.subscribe(options);
  });
}

async function turnOn(form: HTMLFormElement) {
  if (!("serviceWorker" in navigator && "PushManager" in window)) return showProblem("unsupported");
  if ((await Notification.requestPermission()) !== "granted") return showProblem("denied");
  // Where the push service is blocked, the browser never answers.
  const late = new Promise<null>((done) => setTimeout(done, PATIENCE_MS, null));
  const subscription = await Promise.race([subscribe(form).catch(() => null), late]);
  if (!subscription) return showProblem("unreachable");
  const { endpoint, keys } = subscription.toJSON();
  for (const [name, value] of Object.entries({ endpoint, ...keys })) {
    (form.elements.namedItem(name) as HTMLInputElement).value = value ?? "";
  }
  form.submit();
}

async function markThisBrowser({ dataset }: HTMLFormElement) {
  const registration = await navigator.serviceWorker?.getRegistration(dataset.worker);
  const subscription = await registration?.pushManager?.getSubscription();
  for (const mark of document.querySelectorAll<HTMLElement>("[data-endpoint]")) {
    mark.hidden = mark.dataset.endpoint !== subscription?.endpoint;
  }
}

if (form) {
  const button = form.querySelector("button") as HTMLButtonElement;
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    showProblem(null);
    button.disabled = true;
    await turnOn(form);
    button.disabled = false;
  });
  markThisBrowser(form);
}
if (document.querySelector("[data-reload]")) setTimeout(() => location.reload(), 3000);
