const assert = require('node:assert/strict');
const { Trend } = require('../../dist/src/report/series');
const { atMost } = require('../support/signals');

describe('a long trend in a report', () => {
  it('has few points, and keeps a single peak and a single trough', () => {
    const trend = new Trend();
    for (let x = 0; x < 10_000; x++) trend.add(x, { 1001: 260, 7003: 190 }[x] ?? 230);
    const { points, faint } = trend.line('u');
    const levels = faint.flat().map(([, y]) => y);
    atMost(points.length, 600);
    assert.deepEqual([Math.min(...levels), Math.max(...levels)], [190, 260]);
  });
});
