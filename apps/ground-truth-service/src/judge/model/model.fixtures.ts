import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

const callOf = (request, body) => ({
  url: request.url,
  headers: request.headers,
  body,
  given: JSON.parse(body.messages.at(-1).content),
});
type Call = ReturnType<typeof callOf>;

export const completion = (content, finish_reason = 'stop') => ({
  choices: [{ finish_reason, message: { role: 'assistant', content } }],
  usage: { prompt_tokens: 100, completion_tokens: 10 },
});

export const failing =
  (status, headers = {}, message = 'No.') =>
  (_, { response }) =>
    void response
      .writeHead(status, { 'content-type': 'application/json', ...headers })
      .end(JSON.stringify({ error: { message } }));

/**
 * A server with OpenAI's chat API. `reply(case, call)` gives the model's words, or an object to say
 * as JSON, or nothing if it has dealt with the response itself. Call this before `useService`.
 */
export function useModel(onListening: (env: Record<string, string>) => void = () => {}) {
  const model = {
    calls: [] as Call[],
    reply: (() => undefined) as (given, call) => unknown,
    env: {} as Record<string, string>,
  };
  const server = createServer(async (request, response) => {
    const body = JSON.parse(await text(request));
    const call = callOf(request, body);
    model.calls.push(call);
    const said = await model.reply(call.given, { ...call, response });
    if (said === undefined) return;
    response
      .setHeader('content-type', 'application/json')
      .end(JSON.stringify(completion(typeof said === 'string' ? said : JSON.stringify(said))));
  });
  beforeAll(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const { port } = server.address() as { port: number };
    model.env = { JUDGE_BASE_URL: `http://127.0.0.1:${port}/v1`, JUDGE_MODEL: 'mock-1' };
    onListening(model.env);
  });
  beforeEach(() => {
    model.calls = [];
    model.reply = () => ({ correct: true, helpful: 4, tone: 'plain' });
  });
  afterAll(() => server.close().closeAllConnections());
  return model;
}
