import type { Outgoing } from '@assay/platform';

/** An event for the compliance topic. Those about one assignment or window stay in order. */
export const eventAbout = (subject: string, type: string, data: object): Outgoing => ({
  type: `${type}.v1`,
  key: subject,
  subject,
  data: JSON.stringify(data),
});
