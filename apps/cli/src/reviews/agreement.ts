import type { GroundTruthSchemas } from '@assay/client';
import { connect, type ConnectionOptions } from '../api';
import { counted } from '../wording';

const percent = (share: number | null) => (share === null ? 'none' : `${Math.round(share * 100)}%`);

export async function showAgreement(
  dataset: string,
  options: ConnectionOptions & { json?: boolean },
): Promise<void> {
  const agreement = await connect('ground-truth', options).send<
    GroundTruthSchemas['AgreementView']
  >('GET', `/v1/datasets/${encodeURIComponent(dataset)}/agreement`);
  if (options.json) {
    console.log(JSON.stringify(agreement, null, 2));
    return;
  }
  for (const { name, alpha, items } of agreement.entries)
    if (alpha !== null)
      console.log(`${name}: alpha ${alpha.toFixed(3)} over ${counted(items, 'item')}`);
  for (const { userId, items, agreement: whole, answerAgreement, entries } of agreement.reviewers) {
    const parts = [{ name: 'answer', agreement: answerAgreement }, ...entries]
      .filter((part) => part.agreement !== null)
      .map((part) => `${part.name} ${percent(part.agreement)}`);
    console.log(
      `${userId}: agrees ${percent(whole)} over ${counted(items, 'item')} (${parts.join(', ')})`,
    );
  }
  for (const warning of agreement.warnings) console.error(warning);
}
