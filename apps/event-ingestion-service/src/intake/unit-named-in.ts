import { unitKey, type UnitReference } from '@assay/events';

/** The unit of a message that was refused, as far as it can be read, so that erasure finds it. */
export function unitNamedIn(
  value: Buffer,
  toEvent: (message: unknown) => unknown,
): string | undefined {
  try {
    const { unit_type, unit_id } = toEvent(JSON.parse(value.toString())) as Partial<UnitReference>;
    return unit_type && unit_id ? unitKey({ unit_type, unit_id }) : undefined;
  } catch {
    return undefined;
  }
}
