import { unitKey, type UnitReference } from '@assay/events';

/** The unit of an event that was refused, as far as it can be read, so that erasure finds it. */
export function unitKeyOf(given: unknown): string | undefined {
  const { unit_type, unit_id } = Object(given) as Record<string, unknown>;
  const isNamed = typeof unit_type === 'string' && ['string', 'number'].includes(typeof unit_id);
  return isNamed ? unitKey({ unit_type, unit_id } as UnitReference) : undefined;
}

/** The same for a kept message. */
export function unitNamedIn(
  value: Buffer,
  toEvent: (message: unknown) => unknown,
): string | undefined {
  try {
    return unitKeyOf(toEvent(JSON.parse(value.toString())));
  } catch {
    return undefined;
  }
}
