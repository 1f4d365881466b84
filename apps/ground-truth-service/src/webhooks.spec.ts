import { useWebhookReceiver } from '@assay/testing';
import { numbered, useGroundTruth } from './ground-truth.fixtures';

const receiver = useWebhookReceiver();
beforeAll(() => {
  service.env.WEBHOOKS = JSON.stringify([receiver.entry('acme', ['assay.item.approved.v1'])]);
});
const { service, seed, claimOne, review } = useGroundTruth();

it('sends the events that a receiver names', async () => {
  service.tenant = 'acme';
  await seed(numbered(2));
  await review('alice', await claimOne('alice'), { approve: true }).expect(200);
  await review('alice', await claimOne('alice'), { status: 'skipped' }).expect(200);
  await service.runJobs();
  expect(receiver.verified()).toMatchObject([
    { text: 'alice approved item q1 of the dataset "faq".', data: { status: 'approved' } },
  ]);
});
