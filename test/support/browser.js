const { existsSync } = require('node:fs');
const { delimiter, join } = require('node:path');
const { chromium } = require('playwright-core');

const executablePath =
  process.env.CHROMIUM ??
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, 'chromium'))
    .find(existsSync);

/** A page in Chromium. `faults` collects script errors, and requests that would leave this machine, which are blocked. */
exports.openPage = async () => {
  const browser = await chromium.launch({
    executablePath,
    args: ['--disable-background-networking', '--disable-component-update'],
  });
  const page = await browser.newPage({ viewport: { width: 1400, height: 1000 } });
  const faults = [];
  page.on('pageerror', ({ message }) => faults.push(message));
  await page.route(
    ({ hostname }) => hostname !== '127.0.0.1',
    (route) => {
      faults.push(route.request().url());
      return route.abort();
    },
  );
  return { page, faults, close: () => browser.close() };
};
