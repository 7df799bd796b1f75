const assert = require('node:assert/strict');
const { parseHTML } = require('linkedom');
const { markup } = require('../../dist/src/report/html');

describe('a value in a report’s markup', () => {
  it('stays whole in an attribute with either kind of quote, and in text', () => {
    const value = `a" b='c' <i>&lt;`;
    const { document } = parseHTML(markup`<p title="${value}" lang='${value}'>${value}</p>`.text);
    const element = document.querySelector('p');
    assert.deepEqual(
      [element.getAttribute('title'), element.getAttribute('lang'), element.textContent],
      [value, value, value],
    );
  });
});
