import type { Section } from '../shell/section';

/** Each service keeps the messages that its own consumers set aside. */
export const DEAD_LETTER_READERS: Section['access'] = {
  ingestion: ['experimenter'],
  assignment: ['experimenter'],
  compliance: ['compliance_admin', 'auditor'],
  'ground-truth': ['admin'],
};
