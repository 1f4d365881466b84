import { Problem } from '@assay/problem-details';
import { withTable } from './index';

export const MIB = 1024 * 1024;
const columns = { id: { required: true } };

/** A file's rows as objects, with all that the reader had to say. */
export const read = (
  file,
  options = {},
  take = (row) => ({ id: row.text('id'), ...row.others() }),
) =>
  withTable([Buffer.from(file)], { columns, ...options }, async (table) => {
    const [rows, errors] = [[], []];
    for await (const batch of table.batches(take)) {
      rows.push(...batch.values);
      errors.push(...batch.errors.map(({ message }) => message));
    }
    const { format, headers, warnings } = table;
    return { format, headers, rows, errors, warnings: warnings.map(({ message }) => message) };
  });

/** The status and message of a file's refusal, if it has one. Any other error fails the test. */
export const refusalOf = (...args) =>
  read(...args).then(
    () => undefined,
    (error) => {
      if (!(error instanceof Problem)) throw error;
      return `${error.status} ${error.message}`;
    },
  );

export function withBytesChanged(file, changes) {
  const bytes = Buffer.from(file);
  for (const [at, value] of changes) bytes[at % bytes.length] = value;
  return bytes;
}
