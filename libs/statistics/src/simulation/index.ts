export { Random } from './random';
export { type Scenario, SCENARIOS } from './scenarios';
export { alarmRate, findingRate, type Split, SPLITS } from './trials';
