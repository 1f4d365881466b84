// Usage: rudderstack-node.fixtures.mjs URL TOKEN. Sends a visit with RudderStack's SDK for Node.
import Analytics from '@rudderstack/rudder-sdk-node';

const [dataPlaneUrl, token] = process.argv.slice(2);
const analytics = new Analytics(token, { dataPlaneUrl });
const ids = { userId: 'u', anonymousId: 'visitor' };

analytics.track({ anonymousId: 'visitor', event: 'Rated 👍' });
analytics.alias({ previousId: 'visitor', userId: 'u' });
analytics.identify({ ...ids, traits: { plan: 'pro' } });
analytics.track({ ...ids, event: 'Order Completed', properties: { revenue: 19.5 } });
await analytics.flush();
