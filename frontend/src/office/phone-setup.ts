// The phone's set-up page. The code in the address is only shown: the installed app spends it.

const element = (id: string) => document.getElementById(id) as HTMLElement;

function showCode() {
  const parts = /^#([A-Z0-9]{4})-?([A-Z0-9]{4})$/.exec(location.hash.toUpperCase());
  element("code").textContent = parts && `${parts[1]}-${parts[2]}`;
  element("code").hidden = !parts;
  element("no-code").hidden = Boolean(parts);
  const languageSwitch = document.querySelector<HTMLAnchorElement>("a[lang]");
  if (languageSwitch) languageSwitch.hash = location.hash;
}

// A request over HTTPS succeeds only once the phone trusts the certificate.
async function awaitTrust(url: string) {
  try {
    await fetch(url, { mode: "no-cors", cache: "no-store" });
    element("untrusted").hidden = true;
    element("trusted").hidden = false;
  } catch {
    setTimeout(() => awaitTrust(url), 3000);
  }
}

showCode();
window.addEventListener("hashchange", showCode);
const secureAddress = document.getElementById("untrusted")?.dataset.try;
if (secureAddress) awaitTrust(secureAddress);
