// Checks the signature of each webhook and prints it. docs/webhooks.md says how to run this.
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';

const webhook = new Webhook(process.env.WEBHOOK_SECRET ?? '');

/** @param {import('node:http').IncomingMessage} request */
async function print(request) {
  const headers = /** @type {Record<string, string>} */ (request.headers);
  // The signature is of the body as it was sent, so do not parse it first.
  const event = /** @type {{ tenant: string, text: string }} */ (
    webhook.verify(await text(request), headers)
  );
  console.log(`${event.tenant}: ${event.text}`);
}

createServer((request, response) => {
  print(request).then(
    () => response.writeHead(204).end(),
    () => response.writeHead(401).end(),
  );
}).listen(Number(process.env.WEBHOOK_PORT ?? 3010), '127.0.0.1');
