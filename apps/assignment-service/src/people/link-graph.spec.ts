import fc from 'fast-check';
import { LinkGraph, MAX_ALIASES, MAX_LINKS } from './link-graph';

const graphOf = (links) =>
  new LinkGraph((key) => [
    ...new Set(links.flatMap(([a, b]) => (a === key ? b : b === key ? a : []))),
  ]);
const membersOf = (graph, key) => graph.personOf(key).members.toSorted();
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

const KEYS = ['user', 'session', 'household'].flatMap((type) => times(4, (n) => `${type}/${n}`));
const key = fc.constantFrom(...KEYS);
const links = fc.array(
  fc.tuple(key, key).filter(([a, b]) => a !== b),
  { maxLength: 14 },
);

it('gives each id to one person, whichever id is asked about first', () => {
  fc.assert(
    fc.property(links, (given) => {
      const graph = graphOf(given);
      for (const each of KEYS) {
        const members = membersOf(graph, each);
        expect(members).toContain(each);
        for (const member of members)
          expect(membersOf(graphOf(given.toReversed()), member)).toEqual(members);
      }
    }),
    { seed: 1, numRuns: 200 },
  );
});

it('never joins two users through devices', () => {
  const isUser = (each) => each.startsWith('user');
  fc.assert(
    fc.property(links, (given) => {
      const graph = graphOf(given.filter((link) => !link.every(isUser)));
      for (const each of KEYS) expect(membersOf(graph, each).filter(isUser).length).toBeLessThan(2);
    }),
    { seed: 1, numRuns: 500 },
  );
});

it('gives a device to two users once they are aliases', () => {
  const shared = [
    ['user/a', 'session/s'],
    ['user/b', 'session/s'],
  ];
  expect(graphOf(shared).personOf('user/a')).toEqual({ members: ['user/a'], hasLooseLinks: true });
  expect(graphOf([...shared, ['user/a', 'user/b']]).personOf('session/s')).toEqual({
    members: expect.arrayContaining(['user/a', 'user/b', 'session/s']),
    hasLooseLinks: false,
  });
});

it('follows no link of an id that has too many, nor a long chain of aliases', () => {
  const star = (count) => times(count, (n) => ['user/anonymous', `session/${n}`]);
  expect(membersOf(graphOf(star(MAX_LINKS)), 'session/0')).toHaveLength(MAX_LINKS + 1);
  expect(membersOf(graphOf([...star(MAX_LINKS + 1), ['session/0', 'user/a']]), 'user/a')).toEqual([
    'session/0',
    'user/a',
  ]);
  const chain = (count) => times(count - 1, (n) => [`user/${n}`, `user/${n + 1}`]);
  expect(membersOf(graphOf(chain(MAX_ALIASES)), 'user/3')).toHaveLength(MAX_ALIASES);
  expect(membersOf(graphOf(chain(MAX_ALIASES + 1)), 'user/3')).toEqual(['user/3']);
});
