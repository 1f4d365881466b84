import type { Access } from '../session/access';

/** Each service keeps the messages that its own consumers set aside. */
export const DEAD_LETTER_READERS: Access = {
  ingestion: ['experimenter'],
  assignment: ['experimenter'],
  compliance: ['compliance_admin', 'auditor'],
  'ground-truth': ['admin'],
};
