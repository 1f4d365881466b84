import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';

/** A real SMTP server on loopback. */
export function useMailServer() {
  const mail = { received: [], refusal: undefined, url: '' };
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 100,
    onConnect: (_session, done) => done(mail.refusal?.on === 'connect' ? mail.refusal.error : null),
    onRcptTo: (_address, _session, done) => done(mail.refusal?.error),
    onData(stream, session, done) {
      simpleParser(stream).then(({ subject, text, headers }) => {
        const to = session.envelope.rcptTo.map(({ address }) => address).join();
        mail.received.push({ to, subject, text, headers });
        done();
      }, done);
    },
  });
  beforeAll(async () => {
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    mail.url = `smtp://127.0.0.1:${server.server.address().port}`;
  });
  beforeEach(() => Object.assign(mail, { received: [], refusal: undefined }));
  afterAll(() => new Promise((resolve) => server.close(resolve)));

  return Object.assign(mail, {
    refuse(responseCode, on = 'recipient') {
      mail.refusal = { on, error: Object.assign(new Error('Not now'), { responseCode }) };
    },
    /** What has come since the last call, as "who: subject". */
    take: () =>
      mail.received
        .splice(0)
        .map(({ to, subject }) => `${to.replace('@example.com', '')}: ${subject}`)
        .sort(),
  });
}
