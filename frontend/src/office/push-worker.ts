// Shows the office's push messages. It controls no page, and caches nothing.

// The worker's own types clash with the DOM's, so these are the few that it needs.
interface WorkerEvent {
  waitUntil(work: Promise<unknown>): void;
  data: { json(): { title: string; body: string } };
  notification: Notification;
}
declare const self: {
  registration: ServiceWorkerRegistration;
  clients: { openWindow(url: string): Promise<unknown> };
  addEventListener(type: string, listener: (event: WorkerEvent) => void): void;
};

self.addEventListener("push", (event) => {
  const { title, body } = event.data.json();
  event.waitUntil(self.registration.showNotification(title, { body, icon: "/static/icon.svg" }));
});

self.addEventListener("notificationclick", (event) => {
  event.notification.close();
  event.waitUntil(self.clients.openWindow("/inbox"));
});
