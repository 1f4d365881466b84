import { waitUntil } from '@assay/local-stack';

/** Retries an assertion about another process until it holds, and fails with its last error. */
export async function eventually(assertion: () => unknown, timeoutMs = 60_000): Promise<void> {
  let lastError: unknown;
  const holds = async () => {
    try {
      await assertion();
      return true;
    } catch (error) {
      lastError = error;
      return false;
    }
  };
  if (!(await waitUntil(holds, timeoutMs))) throw lastError;
}
