import { type Api, ApiError } from '../api';

/** A PUT that never replaces what a user has made under the same name. Says whether it created. */
export async function createIfMissing(api: Api, path: string, body: object): Promise<boolean> {
  try {
    await api.send('PUT', path, body, { 'if-none-match': '*' });
    return true;
  } catch (error) {
    // The compliance service answers a failed precondition with a 409.
    if (error instanceof ApiError && [409, 412].includes(error.status)) return false;
    throw error;
  }
}
