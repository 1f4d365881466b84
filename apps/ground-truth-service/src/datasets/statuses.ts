/** Where an item stands. A dataset counts its items by these. */
export const STATUSES = ['draft', 'approved', 'skipped', 'deleted'] as const;
export type Status = (typeof STATUSES)[number];
