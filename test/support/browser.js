const { existsSync } = require('node:fs');
const { delimiter, join } = require('node:path');
const { chromium } = require('playwright-core');

const executablePath =
  process.env.CHROMIUM ??
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, 'chromium'))
    .find(existsSync);

/** No name resolves, so nothing can leave this machine. */
const FLAGS = [
  '--disable-background-networking',
  '--disable-component-update',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

/** `faults` collects script errors and requests to other hosts. Each new page closes the one before. `options` are the context's. */
exports.openBrowser = async (options) => {
  const browser = await chromium.launch({ executablePath, args: FLAGS });
  const context = await browser.newContext({ viewport: { width: 1400, height: 1000 }, ...options });
  const faults = [];
  context.on('weberror', (event) => faults.push(event.error().stack));
  context.on(
    'request',
    (request) => /^(data:|blob:|http:\/\/127\.0\.0\.1:)/.test(request.url()) || faults.push(request.url()),
  );
  const closePages = () => Promise.all(context.pages().map((page) => page.close()));
  return {
    faults,
    closePages,
    newPage: () => closePages().then(() => context.newPage()),
    close: () => browser.close(),
  };
};

/** Saves a picture of the page, if `SHOTS` names a folder for it. */
exports.saveShot = (page, name) =>
  process.env.SHOTS && page.screenshot({ path: join(process.env.SHOTS, `${name}.png`), fullPage: true });
