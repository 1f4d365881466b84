import { isObject } from '../intake/exact-json';
import { labelOf, numberIn, operationIn, textIn } from './conventions';
import { jsonIn } from './conversation';
import { costOf, type Price, priceOf, type Prices } from './prices';
import type { Attributes, Span } from './records';

function requestModelIn(attributes: Attributes): string | undefined {
  const named = textIn(attributes, 'requestModel');
  if (named) return named;
  // OpenInference keeps it among the parameters.
  const parameters = jsonIn(
    attributes.get('llm.invocation_parameters') ??
      attributes.get('embedding.invocation_parameters'),
  );
  return isObject(parameters) ? labelOf(parameters.model) : undefined;
}

function usageOf(attributes: Attributes, operation: string, price: Price | undefined) {
  const count = (fact: Parameters<typeof numberIn>[1]) => {
    const tokens = numberIn(attributes, fact);
    return tokens !== undefined && tokens >= 0 ? tokens : undefined;
  };
  const cacheRead = count('cacheReadTokens') ?? 0;
  const cacheWrite = count('cacheWriteTokens') ?? 0;
  const output = count('outputTokens');
  let input = count('inputTokens');
  // The conventions count cached tokens as input. Fewer means that the sender has left them out.
  if (input !== undefined && input < cacheRead + cacheWrite) input += cacheRead + cacheWrite;

  // Half a cost would pass for a cheap call.
  const charged = output ?? (operation === 'embeddings' ? 0 : undefined);
  const cost =
    price && input !== undefined && charged !== undefined
      ? costOf({ input, output: charged, cacheRead, cacheWrite }, price)
      : undefined;
  return { input, output, cost };
}

/** What a call's span says of it. A figure that it does not give is `null`, never 0. */
export function describeCall({ attributes, start, end, failed }: Span, prices: Prices) {
  const requested = requestModelIn(attributes);
  const model = textIn(attributes, 'responseModel') ?? requested;
  const operation = operationIn(attributes);
  const errorType = textIn(attributes, 'errorType');
  const { input, output, cost } = usageOf(attributes, operation, priceOf(prices, model, requested));
  return {
    context: {
      model,
      request_model: requested,
      provider: textIn(attributes, 'provider'),
      operation,
      response_id: textIn(attributes, 'responseId'),
      error_type: errorType,
    },
    metrics: {
      latency_ms: start > 0n && end >= start ? Number((end - start) / 1000n) / 1000 : null,
      input_tokens: input ?? null,
      output_tokens: output ?? null,
      cost_usd: cost ?? null,
      error: failed || errorType !== undefined ? 1 : 0,
    },
  };
}
