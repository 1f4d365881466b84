import { loadSettings } from '@assay/platform';
import { BusSettings } from '../bus-settings';
import { inert } from './sentences';

const secret = `whsec_${Buffer.from('a key of more than 24 bytes!').toString('base64')}`;
const entry = { tenant: 'acme', url: 'https://hooks.example.com/T0/hush', secret };
const load = (value) =>
  loadSettings(BusSettings, {
    DATABASE_URL: 'postgres://db/assay',
    JWT_SECRET: 's'.repeat(32),
    WEBHOOKS: typeof value === 'string' ? value : JSON.stringify(value),
  }).WEBHOOKS;

it.each([
  [JSON.stringify([entry]).slice(0, -1), 'is not JSON'],
  [entry, 'must be a JSON list'],
  [[entry.url], 'must be a JSON list'],
  [[entry, { ...entry, tenant: undefined }], 'in entry 2, tenant is required'],
  [[{ ...entry, tenant: '' }], 'tenant must be the name of a tenant'],
  [[{ ...entry, url: 'hooks.example.com/hush' }], 'url must be a URL'],
  [[{ ...entry, secret: 'hush hush, this is long but is not base64 at all' }], 'secret must be'],
  [[{ ...entry, secret: 'whsec_hush' }], 'at least 24 bytes'],
  [[{ ...entry, secret: secret.replace(/=+$/, '') }], 'secret must be'],
  [[{ ...entry, types: 'assay.item.approved.v1' }], 'types must be an array'],
  [[{ ...entry, types: ['assignment.window.overdue'] }], 'assignment.window.overdue.v1'],
  [[{ ...entry, types: ['assay.event.accepted.v1'] }], 'types item 1 must be one of'],
  [[{ ...entry, type: [] }], 'type is not a known field'],
  [[{ ...entry, [entry.url]: secret }], 'a name is not a known field'],
  [[entry, entry], 'entries 1 and 2 have the same tenant and url'],
])('refuses WEBHOOKS that are wrong, and quotes no secret (%#)', (value, reason) => {
  expect(() => load(value)).toThrow(reason);
  expect(() => load(value)).not.toThrow(new RegExp(`hush|${secret.slice(6, 16)}`));
});

it('knows a receiver by its tenant and address alone', () => {
  const idOf = (fields) => load([{ ...entry, ...fields }])[0].id;
  const rotated = { secret: 'A'.repeat(32), url: entry.url.replace('//', '//user:password@') };
  expect(idOf(rotated)).toBe(idOf({}));
  expect(idOf({ tenant: 'other' })).not.toBe(idOf({}));
  expect(idOf({ url: `${entry.url}?2` })).not.toBe(idOf({}));
  expect(load([])).toEqual([]);
});

it.each([
  ['<!channel> & <@U1>', '&lt;!channel&gt; &amp; &lt;@|U1&gt;'],
  ['@here', '@|here'],
  ['<https://a.example|b>', '&lt;https:|//a.|example|b&gt;'],
  ['[a](b) www.example.com', '[a]|(b) www.|example.|com'],
  ['one\r\ntwo\u202e', 'one two '],
  ['Ship b: it is better (+1.5%).', 'Ship b: it is better (+1.5%).'],
])('keeps %j from mentioning or linking', (text, shown) => {
  expect(inert(text).replaceAll('\u200b', '|')).toBe(shown);
});
