import { Readable } from 'node:stream';
import { median, peakMemoryMb, timed } from './measure';
import type { Benchmark, Rig, Target } from './rig';

const SERVICE = 'ground-truth-service';
const REVIEWS_A_ROUND = 100;
const STEPS = ['claim', 'read', 'approve'] as const;

type Timings = Record<(typeof STEPS)[number], number>;

/** Nine in ten are approved and come first, as late in a review, where a scan for work costs most. */
function* csv(rows: number, firstId: number): Generator<Buffer> {
  yield Buffer.from('id,question,answer,status,topic\n');
  for (let start = 0; start < rows; start += 1000) {
    const lines = Array.from({ length: Math.min(1000, rows - start) }, (_, offset) => {
      const n = start + offset;
      const status = n < rows * 0.9 ? 'approved' : 'draft';
      return `q${firstId + n},"How long, in minutes, does recipe ${n} take for a household of four?",About ${n % 90} minutes including the time to heat the oven.,${status},topic ${n % 50}\n`;
    });
    yield Buffer.from(lines.join(''));
  }
}

async function importRows(rig: Rig, { url }: Target, rows: number, firstId = 0): Promise<number> {
  const response = await fetch(`${url}/v1/datasets/bench/import`, {
    method: 'POST',
    headers: rig.headers(),
    body: Readable.from(csv(rows, firstId)),
    duplex: 'half',
    // Or fetch keeps the whole body, in case it has to send it again.
    redirect: 'error',
    window: null,
  });
  const report = (await response.json()) as { imported?: number };
  if (report.imported !== rows) throw new Error(`The import gave ${JSON.stringify(report)}`);
  return rows;
}

async function exportRows(
  rig: Rig,
  { url }: Target,
  query: string,
  expected: number,
): Promise<number> {
  const { body } = await fetch(`${url}/v1/datasets/bench/export?${query}`, {
    headers: rig.headers(),
  });
  let lines = query.includes('csv') ? -1 : 0;
  for await (const chunk of body as AsyncIterable<Uint8Array>)
    for (let at = -1; (at = chunk.indexOf(10, at + 1)) >= 0;) lines++;
  if (lines !== expected) throw new Error(`The export has ${lines} rows of ${expected}`);
  return lines;
}

async function reviewOne(rig: Rig, { url }: Target, scores?: object): Promise<Timings> {
  const [{ assigned }, claim] = await timed(() =>
    rig.call<{ assigned: { id: string; etag: string }[] }>(
      'POST',
      `${url}/v1/assignments/self-serve`,
      { limit: 1 },
    ),
  );
  if (!assigned[0])
    throw new Error('No item is left to claim: use fewer --rounds or a larger --scale');
  const { id, etag } = assigned[0];
  const [, read] = await timed(() => rig.call('GET', `${url}/v1/ground-truths/bench/${id}`));
  const [, approve] = await timed(() =>
    rig.call(
      'PUT',
      `${url}/v1/assignments/bench/default/${id}`,
      { approve: true, scores },
      { 'if-match': etag },
    ),
  );
  return { claim, read, approve };
}

/** One reviewer, turn about on the two, so that the machine's moods fall on both alike. */
async function compareReviews(
  rig: Rig,
  small: Target,
  large: Target,
  scores?: object,
): Promise<void> {
  const pairs: [Timings, Timings][] = [];
  for (let n = 0; n < (rig.options.rounds + 1) * REVIEWS_A_ROUND; n++)
    pairs.push([await reviewOne(rig, small, scores), await reviewOne(rig, large, scores)]);
  const warm = pairs.slice(REVIEWS_A_ROUND);
  const rows = STEPS.map((step) => {
    const [few, many] = [median(warm.map(([a]) => a[step])), median(warm.map(([, b]) => b[step]))];
    return [
      step,
      {
        'ms, small': +few.toFixed(2),
        'ms, large': +many.toFixed(2),
        ratio: +(many / few).toFixed(2),
      },
    ];
  });
  console.table(Object.fromEntries(rows));
}

/** Nine in ten of the large dataset's drafts now wait for a second reviewer, ahead of the rest. */
async function startOverlap(rig: Rig, small: Target, large: Target, many: number): Promise<void> {
  for (const { url } of [small, large])
    await rig.call('PUT', `${url}/v1/datasets/bench`, {
      rubric: [{ name: 'helpful', kind: 'scale', min: 1, max: 5 }],
      overlap: { rate: 1, reviewers: 2 },
    });
  await rig.pool.query(
    `WITH reviewer AS (SELECT updated_by AS name FROM ground_truth.items WHERE action = 'approved' LIMIT 1),
     reviewed AS (
       UPDATE ground_truth.items SET stage = 'open', reviewed_by = ARRAY[name] FROM reviewer
       WHERE status = 'draft' AND seq < $1 RETURNING dataset_key, id, answer, name)
     INSERT INTO ground_truth.blind_reviews
     SELECT dataset_key, id, name, false, 'approved', answer, '', '{"helpful": 4}', NULL, now() FROM reviewed`,
    [Math.round(many * 0.99)],
  );
}

/** In a database of its own, or its tables would be as large as the other's. */
async function smallInstallation(rig: Rig): Promise<Target> {
  await rig.pool.query('CREATE DATABASE small');
  const url = new URL('/small', rig.pool.options.connectionString);
  return rig.service(SERVICE, { DATABASE_URL: url.href });
}

export const benchGroundTruth: Benchmark = async (rig) => {
  const [few, many] = [10_000, Math.round(1000 * rig.options.scale) * 1000];
  const [small, large] = [await smallInstallation(rig), await rig.service(SERVICE)];
  const report = async (name: string, work: () => Promise<number>) => {
    const [rows, ms] = await timed(work);
    console.log(
      `${name}: ${rows} rows in ${(ms / 1000).toFixed(1)} s; peak memory so far ${peakMemoryMb(large)} MB`,
    );
  };

  await importRows(rig, small, few);
  await report('Import of CSV', () => importRows(rig, large, many));
  console.log(`Median time of a request with ${few} items (small) and ${many} (large):`);
  await compareReviews(rig, small, large);

  await importRows(rig, small, few, few);
  await startOverlap(rig, small, large, many);
  console.log('The same as blind reviews, by a reviewer who is far ahead of the others:');
  await compareReviews(rig, small, large, { helpful: 4 });
  await rig.pool.query(
    `INSERT INTO ground_truth.blind_reviews
     SELECT dataset_key, id, 'second', false, status, answer, answer_digest,
       jsonb_build_object('helpful', 1 + abs(hashtext(id) % 5)), NULL, at FROM ground_truth.blind_reviews`,
  );
  await report('Agreement', async () => {
    const url = `${large.url}/v1/datasets/bench/agreement`;
    return (await rig.call<{ items: number }>('GET', url)).items;
  });

  await rig.pool.query("UPDATE ground_truth.items SET status = 'approved' WHERE status = 'draft'");
  await report('Export as JSON Lines', () => exportRows(rig, large, 'format=jsonl', many));
  await report('Export as CSV', () => exportRows(rig, large, 'format=csv', many));
  await report('Snapshot', async () => {
    const snapshot = await rig.call<{ itemCount: number }>(
      'POST',
      `${large.url}/v1/datasets/bench/snapshots`,
      { name: 'all' },
    );
    return snapshot.itemCount;
  });
  await report('Progress', async () => {
    const { counts } = await rig.call<{ counts: { total: number } }>(
      'GET',
      `${large.url}/v1/datasets/bench`,
    );
    return counts.total;
  });
};
