export { JUDGES, type JudgeScenario, worthOf } from './judges';
export { Random } from './random';
export { RUN_CASES, worseRate } from './run-pairs';
export { type Scenario, SCENARIOS } from './scenarios';
export { alarmRate, findingRate, judgedRate, type Split, SPLITS } from './trials';
