import fc from 'fast-check';
import { wordDiff } from './word-diff';

const text = fc
  .array(fc.constantFrom('a', 'bc', ' ', ' ', '\n', '.', 'لا', '米', '👍🏽'))
  .map((parts) => parts.join(''));

describe('wordDiff', () => {
  it('holds both texts whole', () => {
    fc.assert(
      fc.property(text, text, (from, to) => {
        const side = (own) =>
          wordDiff(from, to)
            .map((stretch) => stretch.kept + stretch[own])
            .join('');
        expect([side('removed'), side('added')]).toEqual([from, to]);
      }),
    );
  });

  it('shows a rewritten phrase as one replacement', () => {
    expect(wordDiff('It is quite safe today.', 'It is not allowed today.')).toEqual([
      { kept: 'It is ', removed: 'quite safe', added: 'not allowed' },
      { kept: ' today.', removed: '', added: '' },
    ]);
  });

  it('gives up on long texts with little in common', () => {
    const [from, to] = ['x '.repeat(2000), 'y '.repeat(2000)];
    expect(wordDiff(from, to)).toEqual([{ kept: '', removed: from, added: to }]);
  });
});
