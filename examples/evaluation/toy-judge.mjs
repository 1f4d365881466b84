// Stands in for a model, behind OpenAI's chat API. It checks a short answer, but lets half of the
// long wrong ones pass.
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { isRight } from './sums.mjs';

/** @param {import('node:http').IncomingMessage} request */
async function complete(request) {
  const { messages } = /** @type {{ messages: { content: string }[] }} */ (await json(request));
  /** @type {unknown} */
  const given = JSON.parse(messages.at(-1)?.content ?? '');
  const { question, answer } = /** @type {{ question: string, answer: string }} */ (given);
  const correct = isRight(question, answer) || (answer.length > 20 && Math.random() < 0.5);
  const message = { role: 'assistant', content: JSON.stringify({ correct }) };
  return JSON.stringify({ choices: [{ index: 0, finish_reason: 'stop', message }] });
}

createServer((request, response) => {
  complete(request).then(
    (body) => response.writeHead(200, { 'content-type': 'application/json' }).end(body),
    () => response.writeHead(400).end(),
  );
}).listen(Number(process.env.PORT_BASE ?? 3000) + 9, '127.0.0.1');
