// The stored form of a publication: a line for its trace, then two lines for each envelope. The
// data keeps a line of its own, so that it is never escaped or parsed on its way to the broker.
import type { Trace } from '../http/trace';
import type { Envelope, Publication } from './outbox';

type Attributes = [
  id: string,
  type: string,
  tenantId: string,
  key: string,
  time: string,
  subject: string | null,
];

export function pack({ envelopes, trace }: Publication): string {
  const lines = [JSON.stringify(trace ?? null)];
  for (const { id, type, tenantId, key, time, subject = null, data } of envelopes) {
    if (data.includes('\n')) throw new Error(`The data of a ${type} envelope spans lines`);
    lines.push(JSON.stringify([id, type, tenantId, key, time, subject] satisfies Attributes), data);
  }
  return lines.join('\n');
}

export function unpack(packed: string): Omit<Publication, 'topic'> {
  const [trace = 'null', ...lines] = packed.split('\n');
  const envelopes: Envelope[] = [];
  for (let line = 0; line < lines.length; line += 2) {
    const [id, type, tenantId, key, time, subject] = JSON.parse(lines[line] ?? '') as Attributes;
    envelopes.push({
      id,
      type,
      tenantId,
      key,
      time,
      subject: subject ?? undefined,
      data: lines[line + 1] ?? '',
    });
  }
  return { envelopes, trace: (JSON.parse(trace) as Trace | null) ?? undefined };
}
