import { freePort } from '@assay/local-stack';
import { SMTPServer } from 'smtp-server';
import { mailServerCheck } from './mail-server.check';

const onMailFrom = jest.fn();
const server = new SMTPServer({
  allowInsecureAuth: true,
  disabledCommands: ['STARTTLS'],
  disableReverseLookup: true,
  closeTimeout: 100,
  onAuth: ({ password }, _session, done) =>
    password === 'right#one' ? done(null, { user: 'assay' }) : done(new Error('No such login')),
  onMailFrom,
}).on('error', () => undefined);
beforeAll(() => new Promise((resolve) => server.listen(0, '127.0.0.1', resolve)));
afterAll(() => new Promise((resolve) => server.close(resolve)));
const host = () => `127.0.0.1:${server.server.address().port}`;

async function findings(SMTP_URL, MAIL_FROM = 'assay@example.com') {
  const found = [];
  for await (const each of mailServerCheck.run({ settings: { SMTP_URL, MAIL_FROM } }))
    found.push(`${each.level} ${each.text} ${each.remedy}`);
  return found.join('\n');
}

it('logs in, and sends nothing', async () => {
  expect(await findings(`smtp://assay:right%23one@${host()}`)).toMatch(/^ok [^\n]*$/);
  expect(onMailFrom).not.toHaveBeenCalled();
});

it.each([
  ['a wrong password', () => `smtp://assay:hunter2@${host()}`, /^fault .*No such login.*password/],
  ['TLS on a plain port', () => `smtps://${host()}`, /^fault .*smtps:\/\/ is for port 465/],
  ['no server', async () => `smtp://127.0.0.1:${await freePort()}`, /^fault .*ECONNREFUSED.*port/],
  ['no setting', () => undefined, /^advice .*Set SMTP_URL/],
])('names the remedy for %s', async (_name, url, expected) => {
  expect(await findings(await url())).toMatch(expected);
});

it('advises against the default sender', async () => {
  expect(await findings(`smtp://${host()}`, 'Assay <assay@localhost>')).toMatch(
    /advice.*MAIL_FROM/,
  );
});
