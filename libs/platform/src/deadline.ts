import { unavailable } from '@assay/problem-details';

/**
 * Gives up on a dependency that has gone silent rather than failed. The work itself is not
 * cancelled, so it must be safe for the caller to repeat it.
 */
export function withDeadline<T>(work: Promise<T>, ms: number, dependency = 'Database'): Promise<T> {
  let timer: NodeJS.Timeout;
  const deadline = new Promise<never>((_resolve, reject) => {
    timer = setTimeout(
      () => reject(unavailable(`${dependency} temporarily unavailable`, `no answer in ${ms} ms`)),
      ms,
    );
  });
  return Promise.race([work, deadline]).finally(() => clearTimeout(timer));
}
