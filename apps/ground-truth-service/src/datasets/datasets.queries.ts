import { notFound } from '@assay/problem-details';
import type { EntityManager } from 'typeorm';
import { STATUSES } from '../items/item';
import { Dataset } from './dataset.entity';
import type { Tally } from './progress';

export async function getDataset(
  db: EntityManager,
  tenantId: string,
  name: string,
): Promise<Dataset> {
  const dataset = await db.findOneBy(Dataset, { tenantId, name });
  if (!dataset) throw notFound(`There is no dataset "${name}"`);
  return dataset;
}

export async function ensureDataset(
  db: EntityManager,
  tenantId: string,
  name: string,
  now: Date,
): Promise<Dataset> {
  await db.query(
    'INSERT INTO datasets (tenant_id, name, created_at) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING',
    [tenantId, name, now],
  );
  return getDataset(db, tenantId, name);
}

export const tallyItems = (db: EntityManager, datasetKeys: number[]): Promise<Tally[]> =>
  db.query(
    `SELECT dataset_key AS "datasetKey", status, assigned_to AS "assignedTo", skipped_by AS "skippedBy",
            CASE WHEN action IN ('approved', 'deleted') THEN updated_by END AS "decidedBy",
            count(*)::integer AS count
     FROM items WHERE status = ANY($2) AND dataset_key = ANY($1) GROUP BY 1, 2, 3, 4, 5`,
    [datasetKeys, STATUSES],
  );
