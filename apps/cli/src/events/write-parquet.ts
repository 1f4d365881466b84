import { membersOf } from '@assay/files';
import type { SchemaElement } from 'hyparquet-writer';

/** A row group is built in memory, from about this much JSON. */
const GROUP_SIZE = 4 * 1024 * 1024;

interface ColumnType {
  schema: Omit<SchemaElement, 'name'>;
  /** From the field's JSON text. */
  cell(json: string): unknown;
}

const TEXT: ColumnType = {
  schema: { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } },
  cell: (json) => JSON.parse(json) as string,
};

const TIME: ColumnType = {
  schema: {
    type: 'INT64',
    converted_type: 'TIMESTAMP_MICROS',
    logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: true, unit: 'MICROS' },
  },
  cell(json) {
    const [seconds = '', fraction = ''] = json.slice(1, -2).split('.');
    return BigInt(Date.parse(`${seconds}Z`)) * 1000n + BigInt(fraction.padEnd(6, '0'));
  },
};

const JSON_TEXT: ColumnType = {
  schema: { type: 'BYTE_ARRAY', logical_type: { type: 'JSON' } },
  cell: (json) => json,
};

const COLUMNS = Object.entries({
  event_id: TEXT,
  event_type: TEXT,
  unit_type: TEXT,
  unit_id: TEXT,
  timestamp: TIME,
  experiments: JSON_TEXT,
  context: JSON_TEXT,
  metrics: JSON_TEXT,
  payload: JSON_TEXT,
  links: JSON_TEXT,
  flags: JSON_TEXT,
  extra: JSON_TEXT,
  received_at: TIME,
  sent_by: TEXT,
});

async function* groupsOfLines(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<string[]> {
  const decoder = new TextDecoder();
  let text = '';
  for await (const chunk of chunks) {
    text += decoder.decode(chunk, { stream: true });
    if (text.length < GROUP_SIZE) continue;
    const lines = text.split('\n');
    text = lines.pop() ?? '';
    yield lines;
  }
  yield text.split('\n').slice(0, -1);
}

function columnsOf(lines: string[]) {
  const columns = COLUMNS.map(([name, type]) => ({ name, type, data: [] as unknown[] }));
  for (const line of lines) {
    const fields = membersOf(line);
    for (const { name, type, data } of columns) {
      const json = fields.get(name) ?? 'null';
      data.push(json === 'null' ? null : type.cell(json));
    }
  }
  return columns.map(({ name, type, data }) => ({ name, data, statistics: type !== JSON_TEXT }));
}

/** Turns the JSON Lines of an export into Parquet, a row group at a time. */
export async function* writeParquet(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const { ByteWriter, ParquetWriter } = await import('hyparquet-writer');
  const writer = new ByteWriter();
  const takeWritten = () => {
    const bytes = new Uint8Array(writer.getBuffer());
    writer.index = 0;
    return bytes;
  };
  const parquet = new ParquetWriter({
    writer,
    schema: [
      { name: 'event', num_children: COLUMNS.length },
      ...COLUMNS.map(([name, { schema }]) => ({
        name,
        repetition_type: 'OPTIONAL' as const,
        ...schema,
      })),
    ],
  });
  for await (const lines of groupsOfLines(chunks)) {
    await parquet.write({ columnData: columnsOf(lines), rowGroupSize: lines.length });
    yield takeWritten();
  }
  // DuckDB knows JSON by this older mark. Had the library seen it sooner, it would have wanted parsed
  // values, which have lost digits.
  for (const column of parquet.schema)
    if (column.logical_type?.type === 'JSON') column.converted_type = 'JSON';
  await parquet.finish();
  yield takeWritten();
}
