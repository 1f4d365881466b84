import { unwrap } from '@assay/client';
import { useQueries } from '@tanstack/react-query';
import { compliance } from '../../api/clients';
import type { TrainingWindow } from './window';

/** A miss stays on record for ever. Whether a later completion has made up for it, the standing says. */
export function useMadeUp(userId: string, windows: TrainingWindow[] = []) {
  const isMissed = ({ state }: TrainingWindow) => state === 'closed_missed';
  const courseIds = [...new Set(windows.filter(isMissed).map(({ courseId }) => courseId))];
  const standings = useQueries({
    queries: courseIds.map((courseId) => ({
      queryKey: ['compliance', 'standing', userId, courseId],
      queryFn: () =>
        unwrap(
          compliance.GET('/api/v1/users/{userId}/standing', {
            params: { path: { userId }, query: { courseId } },
          }),
        ),
    })),
  });
  return {
    isPending: standings.some(({ isPending }) => isPending),
    isMadeUp: (each: TrainingWindow) =>
      isMissed(each) && standings[courseIds.indexOf(each.courseId)]?.data?.inGoodStanding === true,
  };
}
