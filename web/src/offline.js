// The service worker, which keeps a copy of the whole page. The build puts `self.build` before this.

const prefix = `pixwring ${registration.scope} `;
const name = prefix + self.build.version;

async function install() {
  const cache = await caches.open(name);
  await cache.addAll(self.build.files.map((file) => new Request(file, { cache: "no-cache" })));
}

// A new version takes over only when no tab has the old one open, so a tab never loses its files.
async function activate() {
  for (const other of await caches.keys()) {
    if (other.startsWith(prefix) && other !== name) await caches.delete(other);
  }
  await clients.claim();
}

async function answer(request) {
  const address = request.url.replace(/[?#].*/, "").replace(/\/$/, "/index.html");
  return (await caches.match(address, { cacheName: name, ignoreVary: true })) ?? fetch(request);
}

addEventListener("install", (event) => event.waitUntil(install()));
addEventListener("activate", (event) => event.waitUntil(activate()));
addEventListener("fetch", (event) => event.respondWith(answer(event.request)));
