import { MIB, queryRows, sql } from '@assay/platform';
import { type EntityManager, In } from 'typeorm';
import { unitKey, unitOfKey, type UnitReference } from '../accepted-events';
import { UNKNOWN_TENANT } from '../consumers/identity';
import { mentionsIn } from '../units/mentions';
import { DeadLetterEntity } from './dead-letter.entity';

export type Letter = Pick<DeadLetterEntity, 'unitKey' | 'headers' | 'value' | 'reason'>;

export const textOf = ({ headers, value, reason }: Letter): string =>
  [JSON.stringify(headers), value.toString(), reason].join('\n');

/**
 * Whether the letter must go when one of the units is erased: it is that unit's, or it names it.
 * Another user's letter stays though it names a device that the two have shared.
 */
export function isAboutAny(letter: Letter, units: UnitReference[]): boolean {
  const own = letter.unitKey === null ? undefined : unitOfKey(letter.unitKey);
  const mentions = mentionsIn(textOf(letter), own ? 'id fields' : 'anywhere');
  return units.some((unit) => {
    if (unit.unit_id === own?.unit_id) return unitKey(unit) === letter.unitKey;
    return (own?.unit_type !== 'user' || unit.unit_type === 'user') && mentions(unit.unit_id);
  });
}

/** The start of an id, up to the first character that a sender may have escaped. */
const plainStartOf = ({ unit_id }: UnitReference) => /^[\w .:@+|-]*/.exec(unit_id)?.[0] ?? '';

/** Those that name no tenant go too, since one may be this tenant's and none can be replayed. */
export async function eraseDeadLetters(
  db: EntityManager,
  tenantId: string,
  units: UnitReference[],
): Promise<number> {
  const suspects = await queryRows<{ id: string; size: number }>(
    db,
    sql`SELECT id, octet_length(value) AS size FROM dead_letters
        WHERE tenant_id IN (${tenantId}, ${UNKNOWN_TENANT}) AND (
          unit_key = ANY (${units.map(unitKey)}) OR EXISTS (
            SELECT FROM unnest(${units.map(plainStartOf)}::text[]) start
            WHERE position(convert_to(start, 'UTF8') IN value) > 0 OR strpos(headers::text || reason, start) > 0
          )
        )`,
  );
  let erased = 0;
  while (suspects.length > 0) {
    let bytes = 0;
    const last = suspects.findIndex(({ size }) => (bytes += size + 4096) > 8 * MIB);
    const page = suspects.splice(0, last < 0 ? suspects.length : last + 1);
    const letters = await db.findBy(DeadLetterEntity, { id: In(page.map(({ id }) => id)) });
    const ids = letters.filter((letter) => isAboutAny(letter, units)).map(({ id }) => id);
    erased += (await db.delete(DeadLetterEntity, { id: In(ids) })).affected ?? 0;
  }
  return erased;
}
