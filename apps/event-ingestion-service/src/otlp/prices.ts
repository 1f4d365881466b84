import { isJsonObject } from '@assay/config-validation';

/** US dollars for a million tokens. Input that used a cache costs `input` unless it has a price. */
export interface Price {
  input: number;
  output: number;
  cache_read?: number;
  cache_write?: number;
}

export type Prices = Readonly<Record<string, Price>>;

const PARTS = ['input', 'output', 'cache_read', 'cache_write'];

function priceFault(price: unknown): string | undefined {
  if (!isJsonObject(price) || !('input' in price && 'output' in price))
    return 'must have an input and an output price';
  const unknown = Object.keys(price).find((part) => !PARTS.includes(part));
  if (unknown !== undefined) return `has "${unknown}", which is not one of: ${PARTS.join(', ')}`;
  return Object.values(price).every((usd) => Number.isFinite(usd) && (usd as number) >= 0)
    ? undefined
    : 'must have prices that are numbers, and not below 0';
}

/** What is wrong with the value of `MODEL_PRICES`, if anything. */
export function pricesFault(prices: unknown): string | undefined {
  if (!isJsonObject(prices))
    return 'must be a JSON object such as {"my-model": {"input": 0.15, "output": 0.6}}';
  for (const [model, price] of Object.entries(prices)) {
    const fault = priceFault(price);
    if (fault) return `"${model}" ${fault}`;
  }
  return undefined;
}

/** The price of the first of the models that has one. */
export function priceOf(prices: Prices, ...models: (string | undefined)[]): Price | undefined {
  const priced = models.find((model) => model !== undefined && Object.hasOwn(prices, model));
  return priced === undefined ? undefined : prices[priced];
}

export interface Usage {
  /** With the tokens that were read from a cache or written to one. */
  input: number;
  output: number;
  cacheRead: number;
  cacheWrite: number;
}

export function costOf({ input, output, cacheRead, cacheWrite }: Usage, price: Price): number {
  const millionths =
    (input - cacheRead - cacheWrite) * price.input +
    cacheRead * (price.cache_read ?? price.input) +
    cacheWrite * (price.cache_write ?? price.input) +
    output * price.output;
  // Without the noise of binary fractions.
  return Math.round(millionths * 1e6) / 1e12;
}
