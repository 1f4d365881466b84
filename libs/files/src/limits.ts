import { type Problem, tooLarge } from '@assay/problem-details';

export const MIB = 1024 * 1024;

export const inflatesPast = (maxBytes: number): Problem =>
  tooLarge(`The file inflates to more than ${maxBytes / MIB} MiB: split it`);
