const assert = require('node:assert/strict');
const { addReport, currentReports, dropReports } = require('../../dist/nodes/shared/reports');
const { withClock } = require('../support/clock');

describe('the errors and warnings that the view shows', () => {
  const node = { id: 'n', type: 'msogi-meter', name: 'Cellar' };
  const texts = () => currentReports().flatMap((report) => (report.node === node.name ? report.text : []));
  afterEach(() => dropReports(node));

  it('keep only the newest warning about each subject', () => {
    addReport(node, 'warning', '1 too old', 'old');
    addReport(node, 'warning', '1 repeated', 'repeat');
    addReport(node, 'warning', '2 too old', 'old');
    assert.deepEqual(texts(), ['2 too old', '1 repeated']);
  });

  it('lose a stream’s error after ten quiet minutes, but not a warning or the node’s own error', () =>
    withClock((advance) => {
      addReport(node, 'error', 'own');
      addReport(node, 'warning', 'warning');
      addReport(node, 'error', 'stream', 'a');
      advance(599_000);
      assert.deepEqual(texts(), ['stream', 'warning', 'own']);
      advance(2000);
      assert.deepEqual(texts(), ['warning', 'own']);
    }));
});
