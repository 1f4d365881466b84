// A stand-in for OpenAI's chat API. Its answers and token counts are synthetic.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

export const USAGE = { prompt_tokens: 1000, completion_tokens: 200, total_tokens: 1200 };

function messageAfter({ role, content }) {
  if (role === 'tool') return { role: 'assistant', content: 'You have rice.' };
  if (!JSON.stringify(content).includes('pantry'))
    return { role: 'assistant', content: 'Twelve minutes.' };
  const call = { id: 'call-1', type: 'function', function: { name: 'pantry', arguments: '{}' } };
  return { role: 'assistant', content: null, tool_calls: [call] };
}

async function complete(request, response) {
  const { model, messages, stream } = await json(request);
  const message = messageAfter(messages.at(-1));
  const choice = { index: 0, finish_reason: message.tool_calls ? 'tool_calls' : 'stop' };
  const answer = (fields) =>
    JSON.stringify({
      id: 'completion-1',
      created: 1,
      model: `${model}-2026-01-01`,
      choices: [{ ...choice, ...fields }],
      usage: USAGE,
    });
  if (stream)
    response
      .setHeader('content-type', 'text/event-stream')
      .end(`data: ${answer({ delta: message })}\n\ndata: [DONE]\n\n`);
  else response.setHeader('content-type', 'application/json').end(answer({ message }));
}

export async function startModel() {
  const server = createServer((request, response) => void complete(request, response));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${server.address().port}/v1`, stop: () => server.close() };
}
