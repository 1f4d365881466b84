// The script of a page that sends a visit with one of the SDKs for browsers.
import { RudderAnalytics } from '@rudderstack/analytics-js/bundled';
import { AnalyticsBrowser } from '@segment/analytics-next';

async function visit(analytics) {
  await analytics.track('Rated 👍');
  await analytics.alias('u');
  await analytics.identify('u', { plan: 'pro' });
  await analytics.track('Order Completed', { revenue: 19.5 });
}

export async function segment(url, writeKey, options) {
  const [analytics] = await AnalyticsBrowser.load({ writeKey, cdnURL: url }, options);
  await visit(analytics);
}

export async function rudderStack(url, writeKey) {
  const analytics = new RudderAnalytics();
  analytics.load(writeKey, url, { configUrl: url });
  await visit(analytics);
}
