const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { scratchFolder } = require('../support/waiting');

const START = `require(process.argv[1]).startNodeRed(0, process.argv[2], process.argv[3])
  .catch((error) => console.log(error.message)).then(() => process.exit())`;

describe('the demo’s Node-RED', () => {
  it('refuses to start if a node of the package does not load, and says why', () => {
    const folder = scratchFolder();
    const files = {
      'package.json': JSON.stringify({
        name: 'p',
        version: '1.0.0',
        'node-red': { nodes: { 'msogi-view': 'view.js' } },
      }),
      'view.js': 'require("./gone");',
      'view.html': '<script type="text/html" data-template-name="msogi-view"></script>',
    };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    const servers = require.resolve('../../dist/src/lab/demo-servers');
    const { stdout } = spawnSync(process.execPath, ['-e', START, servers, scratchFolder(), folder], {
      encoding: 'utf8',
    });
    assert.match(stdout, /could not load msogi-view\..*Cannot find module '\.\/gone'.*npm run build/s);
  });
});
