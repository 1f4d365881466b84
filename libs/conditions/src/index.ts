export { compileCondition, type Condition, conditionErrors } from './condition';
