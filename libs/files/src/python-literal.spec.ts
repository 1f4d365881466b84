import fc from 'fast-check';
import { readTable, structureIn } from './index';

describe('a list or a dict as Python prints it', () => {
  it.each([
    [`['a', "b's"]`, ['a', "b's"]],
    [`["it's", 'a \\'b\\' "c"']`, ["it's", `a 'b' "c"`]],
    [String.raw`['1\n2\t\\n', '\xa0\u200b\U000e0001']`, ['1\n2\t\\n', '\xa0\u200b\u{e0001}']],
    [`['a' 'b'\n 'c']`, ['a', 'b', 'c']],
    [`[1. -2.5]`, [1, -2.5]],
    [
      `[('a', 1,), (None, True, nan)]`,
      [
        ['a', 1],
        [null, true, null],
      ],
    ],
    [`[np.str_('a'), u'b']`, ['a', 'b']],
    [
      `{'text': array(['a', 'b'], dtype=object), 'at': array([3], dtype=int32)}`,
      { text: ['a', 'b'], at: [3] },
    ],
    [`[{'n': 107505301260286111}]`, [{ n: '107505301260286111' }]],
  ])('is read from %s', (text, value) => {
    expect(structureIn(text)).toEqual(value);
  });

  it.each([
    `['a' is a letter]`,
    `['a', ..., 'z']`,
    `['a'] ['b']`,
    `['a'`,
    `['a')`,
    `[2024-01-02]`,
    `{'a'}`,
  ])('is not what %s is', (text) => expect(structureIn(text)).toBeUndefined());

  it('gives back any texts', () => {
    const print = (text) => `'${text.replace(/['\\]/g, '\\$&')}'`;
    fc.assert(
      fc.property(fc.array(fc.string()), fc.constantFrom(', ', ' '), (texts, separator) => {
        expect(structureIn(`[${texts.map(print).join(separator)}]`)).toEqual(texts);
      }),
      { seed: 1 },
    );
  });

  it('is a structure in a cell, where text in brackets is still text', async () => {
    const cells = [`['a', 'b']`, `["a's" 'b']`, '[1] Smith', `['Tis the season]`];
    const file = ['list', ...cells.map((cell) => `"${cell.replaceAll('"', '""')}"`)].join('\n');
    const table = await readTable([Buffer.from(file)], { columns: { list: {} } });
    expect(table.sample().map((row) => row.structured('list'))).toEqual([
      ['a', 'b'],
      ["a's", 'b'],
      ...cells.slice(2),
    ]);
  });
});
