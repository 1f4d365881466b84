import type { Api } from '../api';
import { createIfMissing } from './create-if-missing';
import { QUESTIONS } from './demo-datasets-questions';

const FAQ = '/v1/datasets/meal-planner-faq';
const ANSWERS = '/v1/datasets/chatbot-answers';
const APPROVED = 3;
const HOLDERS = ['alice', 'alice', 'alice', 'bob'];

const idOf = (index: number) => `item-${String(index + 1).padStart(3, '0')}`;

async function loadQuestions(api: Api): Promise<void> {
  const rows = QUESTIONS.map((row, index) => ({
    id: idOf(index),
    status: index < APPROVED ? 'approved' : 'draft',
    ...row,
  }));
  await api.send('POST', `${FAQ}/import`, rows);
  await api.send('POST', `${FAQ}/snapshots`, { name: 'v1' });
  for (const [index, userId] of HOLDERS.entries())
    await api.send(
      'POST',
      `/v1/assignments/meal-planner-faq/default/${idOf(APPROVED + index)}/assign`,
      { userId },
    );
}

/** Creates the datasets that are missing. What a user has changed stays as they left it. */
export async function loadDemoDatasets(api: Api): Promise<void> {
  const isNew = await createIfMissing(api, FAQ, {
    instructions:
      'Synthetic demo data: a model wrote these drafts and labelled the first three approved. Correct what is wrong, then approve.',
    // So that a demo that is left alone still has its assignments.
    leaseSeconds: 365 * 86_400,
  });
  if (isNew) await loadQuestions(api);
  await createIfMissing(api, ANSWERS, {
    instructions:
      "Synthetic demo data: a sample of the onboarding chatbot's answers. Approve one as it is if it is right; otherwise correct or delete it.",
    capture: { sampleRate: 0.1, condition: { flow_id: 'onboarding_v1' } },
  });
}
