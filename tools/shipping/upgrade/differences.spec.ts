import { differences, exceptionsFor } from './differences.fixtures';

it('lets an answer gain fields at any depth', () => {
  expect(differences({ a: [{ b: 1 }] }, { a: [{ b: 1, c: 2 }], d: 3 }, 'body')).toEqual([]);
});

it('overlooks the last digits of a fraction', () => {
  expect(differences(0.4046758093267551, 0.4046758093267553, 'body')).toEqual([]);
});

it.each([
  [0.5, 0.5000000001, 'body: was 0.5, is 0.5000000001'],
  [1e15, 1e15 + 1, 'body: was 1000000000000000, is 1000000000000001'],
  [{ a: 1 }, { a: '1' }, 'body.a: was 1, is "1"'],
  [{ a: null }, {}, 'body.a: was null, is missing'],
  [{ a: {} }, { a: [] }, 'body.a: was {}, is []'],
  [[1], [1, 2], 'body: had 1 items, has 2'],
  [[{ a: 1 }], [{ a: 2 }], 'body[0].a: was 1, is 2'],
])('tells %j from %j', (released, today, line) => {
  expect(differences(released, today, 'body')).toEqual([line]);
});

it("excuses only what a release's own entries name, and reports the entries that name nothing", () => {
  const [mean, stale, other, mistyped] = [
    { version: '1', finding: /mean/ },
    { version: '1', finding: /median/ },
    { version: '2', finding: /units/ },
    { version: '3', finding: /units/ },
  ];
  const releases = [{ version: '1' }, { version: '2' }];
  const exceptions = exceptionsFor(releases[0], [mean, stale, other, mistyped], releases);
  expect(exceptions.unexplained(['mean differs', 'units differ'])).toEqual(['units differ']);
  expect(exceptions.unused()).toEqual([stale, mistyped]);
});
