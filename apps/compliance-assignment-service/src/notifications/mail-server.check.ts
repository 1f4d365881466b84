import { advice, type Check, fault, ok } from '@assay/platform';
import { messageOf } from '@assay/problem-details';
import { createTransport } from 'nodemailer';
import type { ComplianceSettings } from '../settings';

const TIMEOUTS = {
  dnsTimeout: 3000,
  connectionTimeout: 5000,
  greetingTimeout: 5000,
  socketTimeout: 5000,
};
const WHICH_SCHEME = 'smtps:// is for port 465, and smtp:// for ports 587 and 25';

function remedyFor(error: unknown): string {
  if ((error as { code?: string }).code === 'EAUTH')
    return 'Check the user and the password in SMTP_URL. Write a #, / or ? in them as %23, %2F and %3F.';
  if (/certificate/i.test(messageOf(error)))
    return "Name the file of the server's certificate authority in NODE_EXTRA_CA_CERTS, and use a host name that its certificate has.";
  return `Check the host and the port in SMTP_URL, and that this machine may reach them. ${WHICH_SCHEME}.`;
}

/** Connects and logs in. It sends nothing, so it cannot tell whether the server would relay a mail. */
export const mailServerCheck: Check<ComplianceSettings> = {
  subject: 'mail server',
  async *run({ settings: { SMTP_URL: url, MAIL_FROM } }) {
    if (!url) {
      yield advice('Reminders are listed, but not sent.', 'Set SMTP_URL and MAIL_FROM.');
      return;
    }
    const transport = createTransport({ url, ...TIMEOUTS });
    try {
      await transport.verify();
      yield ok('It accepts a connection by SMTP_URL. No mail was sent.');
    } catch (error) {
      const reason = messageOf(error).replace(/\s+/g, ' ').trim();
      yield fault(`Cannot use the server at SMTP_URL: ${reason}.`, remedyFor(error));
    } finally {
      transport.close();
    }
    if (/@localhost>?$/.test(MAIL_FROM))
      yield advice(
        'Mail comes from an address at localhost, which most servers refuse.',
        'Set MAIL_FROM to an address that the server may send from.',
      );
  },
};
