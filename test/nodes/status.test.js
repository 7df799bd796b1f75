const assert = require('node:assert/strict');
const { bad, combine, doubtful, good, idle } = require('../../dist/nodes/shared/status');

describe('the status of a node with several streams', () => {
  it('is that of the worst, with their count', () => {
    const statuses = [good('locked'), idle('no data'), doubtful('settling'), bad('no fit'), bad('no fit')];
    assert.deepEqual(
      [5, 3, 2].map((count) => combine(statuses.slice(0, count))).map(({ fill, text }) => `${fill} ${text}`),
      ['red 2 of 5: no fit', 'yellow 1 of 3: settling', 'grey 1 of 2: no data'],
    );
  });
});
