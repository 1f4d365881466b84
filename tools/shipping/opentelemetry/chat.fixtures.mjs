// A chat of two questions through the Vercel AI SDK. It knows nothing of Assay.
import { createOpenAI } from '@ai-sdk/openai';
import { metrics, trace } from '@opentelemetry/api';
import { logs } from '@opentelemetry/api-logs';
import { NodeSDK } from '@opentelemetry/sdk-node';
import { z } from 'zod';

const [version, user, modelName] = process.argv.slice(2);
const sdk = new NodeSDK({ autoDetectResources: false });
sdk.start();

const ai = await import(`ai-${version}`);
if (version === '7') ai.registerTelemetry(new (await import('@ai-sdk/otel')).OpenTelemetry());

const person = process.env.ANONYMOUS ? {} : { 'user.id': user, 'session.id': `chat of ${user}` };
const messages = [];

function ask(question, answer) {
  messages.push({ role: 'user', content: question });
  // Version 6 takes the ids as metadata. With version 7 they are on the request's own span.
  const attributes = version === '7' ? person : {};
  const metadata = { userId: person['user.id'], sessionId: person['session.id'] };
  return trace.getTracer('shop').startActiveSpan('POST /chat', { attributes }, async (span) => {
    const result = await answer({
      model: createOpenAI().chat(modelName),
      system: 'You help with cooking.',
      messages,
      tools: { pantry: ai.tool({ inputSchema: z.object({}), execute: () => ['rice'] }) },
      stopWhen: ai.stepCountIs(2),
      ...(version === '6' && { experimental_telemetry: { isEnabled: true, metadata } }),
    });
    messages.push({ role: 'assistant', content: await result.text });
    span.end();
  });
}

await ask('What is in my pantry?', ai.generateText);
await ask('How long do I boil it?', ai.streamText);

logs.getLogger('shop').emit({
  eventName: 'gen_ai.evaluation.result',
  attributes: {
    ...person,
    'gen_ai.evaluation.name': 'relevance',
    'gen_ai.evaluation.score.value': 0.75,
  },
});
metrics.getMeter('shop').createCounter('chats').add(1);
await sdk.shutdown();
