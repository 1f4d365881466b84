import type { StateCount } from './report.queries';
import type { OrgUnitCounts, ReportCounts } from './reports.dto';

/** A miss counts against the rate. Left out, the rate would rise as overdue windows closed. */
export function tally(counts: StateCount[]): ReportCounts {
  const states = { open: 0, in_progress: 0, completed: 0, overdue: 0, closed_missed: 0, exempt: 0 };
  for (const { state, count } of counts) if (state !== 'withdrawn') states[state] += count;
  const decided = states.completed + states.overdue + states.closed_missed;
  return {
    totalWindows: decided + states.open + states.in_progress,
    ...states,
    complianceRate: decided > 0 ? states.completed / decided : null,
  };
}

/** Each person counts in their own unit alone, so the units add up to the summary. */
export function tallyByOrgUnit(counts: StateCount[]): OrgUnitCounts[] {
  const units = new Map<string, StateCount[]>();
  for (const count of counts.filter(({ state }) => state !== 'withdrawn')) {
    const id = count.orgUnitId ?? '';
    units.set(id, [...(units.get(id) ?? []), count]);
  }
  return [...units.keys()]
    .sort()
    .map((id) => ({ orgUnitId: id || null, ...tally(units.get(id) ?? []) }));
}
