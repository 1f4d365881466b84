import { AssayError } from '@assay/client';
import { QueryClient } from '@tanstack/react-query';

/** Every query's key begins with the name of its service, so a write can refresh just those. */
export const queryClient = new QueryClient({
  defaultOptions: {
    queries: {
      // An answer, even a refusal, is shown at once. Only a dropped connection is tried again.
      retry: (failures, error) => failures < 1 && !(error instanceof AssayError),
      // The services may well be reachable on a machine that is offline.
      networkMode: 'always',
    },
    mutations: { networkMode: 'always' },
  },
});
