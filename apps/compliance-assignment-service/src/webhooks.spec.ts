import { useWebhookReceiver } from '@assay/testing';
import { NOTICES, useCompliance } from './compliance.fixtures';

const receiver = useWebhookReceiver();
const types = ['activated', 'window.overdue', 'window.escalated'].map(
  (change) => `assignment.${change}.v1`,
);
const { service, hire, assign } = useCompliance(() => ({
  WEBHOOKS: JSON.stringify([receiver.entry('acme', types)]),
}));

it('sends the events that a receiver names, and keeps a title from mentioning anyone', async () => {
  service.tenant = 'acme';
  await hire('ann');
  const id = await assign({ ...NOTICES, title: { de: 'Brand', en: 'Fire <!channel>' } });
  service.clock.set('2026-02-15T12:00:00Z');
  await service.runJobs();
  expect(receiver.verified()).toMatchObject([
    {
      text: `Training assignment "Fire &lt;!channel&gt;" (${id}) was activated.`,
      data: { title: { en: 'Fire <!channel>' } },
    },
    { type: types[1], text: 'The training of ann in course fire is overdue.' },
    { type: types[2], data: { userId: 'ann', level: 1 } },
  ]);
});
