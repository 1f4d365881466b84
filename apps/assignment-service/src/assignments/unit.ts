export const UNIT_TYPES = ['user', 'household', 'session'] as const;
export type UnitType = (typeof UNIT_TYPES)[number];

export const MAX_UNIT_ID_LENGTH = 256;
