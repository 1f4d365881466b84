// The script of a page that uses OpenFeature's web provider.
import { OFREPWebProvider } from '@openfeature/ofrep-web-provider';
import { OpenFeature } from '@openfeature/web-sdk';

/** What the browser let the page see of each answer. */
export const answers = [];

async function fetchImplementation(...request) {
  const response = await fetch(...request);
  answers.push({ status: response.status, retryAfter: response.headers.get('retry-after') });
  return response;
}

/** Resolves with the provider's status. */
export async function connect({ baseUrl, token, context }) {
  const headers = [['authorization', `Bearer ${token}`]];
  const provider = new OFREPWebProvider({
    baseUrl,
    headers,
    fetchImplementation,
    cacheMode: 'disabled',
  });
  // A failure shows in the status.
  await OpenFeature.setProviderAndWait(provider, context).catch(() => undefined);
  return OpenFeature.getClient().providerStatus;
}

/** Makes the provider ask again, unless it is holding back. */
export const setContext = (context) => OpenFeature.setContext(context);

export const evaluate = (keys) =>
  Object.fromEntries(
    keys.map((key) => [key, OpenFeature.getClient().getObjectDetails(key, { fallback: true })]),
  );
