import { eventually, useService } from '@assay/testing';
import { createExperiment, outcome } from '../experiments/experiments.fixtures';
import { assignmentService } from '../service';

const service = useService(assignmentService);

it('assigns while ten results requests hang, and stops their queries when they are abandoned', async () => {
  await createExperiment(service);
  // In place of a large experiment: results read this table, and assigning does not.
  const lock = await service.hold('LOCK tallies');
  const hangUp = new AbortController();
  const requests = Array.from({ length: 10 }, () =>
    fetch(`${service.url}/api/v1/experiments/ranker/results`, {
      headers: { authorization: `Bearer ${service.as('experimenter').token}` },
      signal: hangUp.signal,
    }).catch(({ name }) => name),
  );
  const waiting = (count) =>
    eventually(() =>
      service.anonymous
        .get('/metrics')
        .expect(new RegExp(`pool="heavy",state="waiting"} ${count}\n`)),
    );
  await waiting(8);
  await eventually(async () => expect(await service.blockedQueries()).toBe(2));
  expect(await outcome(service, 'u')).toMatch(/control|treatment/);

  hangUp.abort();
  expect(await Promise.all(requests)).toEqual(Array(10).fill('AbortError'));
  await waiting(0);
  await eventually(async () => expect(await service.blockedQueries()).toBe(0));
  await lock.release();
  await service.as('experimenter').get('/api/v1/experiments/ranker/results').expect(200);
});
