import type { IngestionSchemas } from '@assay/client';
import { connect, type ConnectionOptions } from '../api';
import { printTable, toSeconds } from '../print-table';

type Options = ConnectionOptions & { json?: boolean };

export async function printTypes(options: Options): Promise<void> {
  const list = await connect('ingestion', options).send<IngestionSchemas['EventTypeList']>(
    'GET',
    '/api/v1/event-types',
  );
  if (options.json) console.log(JSON.stringify(list, null, 2));
  else if (list.data.length === 0) console.log('No events are stored.');
  else
    printTable(
      ['TYPE', 'COUNT', 'LAST SEEN', 'METRICS', 'CONTEXT'],
      list.data.map((type) => [
        type.event_type,
        type.count.toLocaleString('en'),
        toSeconds(type.last_seen_at),
        type.metric_keys.join(', ') || '-',
        type.context_keys.join(', ') || '-',
      ]),
    );
  if (list.truncated) console.error('The rarest types are left out.');
  if (list.data.some((type) => type.keys_truncated)) console.error('The rarest keys are left out.');
  if (list.backfilling) console.error('Events from before the upgrade are still being counted.');
}

export async function printRejections(options: Options): Promise<void> {
  const list = await connect('ingestion', options).send<IngestionSchemas['RejectionList']>(
    'GET',
    '/api/v1/rejections',
  );
  if (options.json) console.log(JSON.stringify(list, null, 2));
  else if (list.data.length === 0)
    console.log(`Nothing was refused since ${toSeconds(list.since)}.`);
  else
    printTable(
      ['REASON', 'COUNT', 'TYPE', 'SENDER', 'LAST SEEN'],
      list.data.map((rejection) => [
        rejection.reason,
        rejection.count.toLocaleString('en'),
        rejection.scope === 'request' ? '(whole request)' : (rejection.event_type ?? '-'),
        rejection.sender ?? '-',
        toSeconds(rejection.last_seen_at),
      ]),
    );
  if (list.truncated) console.error('There were too many types and senders to name them all.');
}
