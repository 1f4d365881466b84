/** What the assignment service publishes on the experiments topic. */
export const EXPERIMENT_EVENTS = {
  paused: 'assay.experiment.paused.v1',
  completed: 'assay.experiment.completed.v1',
  recommended: 'assay.experiment.recommended.v1',
  sampleRatioAlarm: 'assay.experiment.sample_ratio_alarm.v1',
} as const;
