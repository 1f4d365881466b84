// GrowthBook's condition language. Its evaluator has no hook for an operator, so this walks the
// condition, and hands every comparison to it except the two kinds that `operators.ts` mends.
import { isJsonObject, type JsonObject, nestsDeeperThan } from '@assay/config-validation';
import { spend, withinBudget } from './budget';
import { byGrowthBook, isOperatorObject, isScalar, OPERATORS, type Test } from './operators';

export type Condition = JsonObject;

const MAX_DEPTH = 20;
const MAX_LENGTH = 100_000;
const LISTS = ['$and', '$or', '$nor'];

const never: Test = () => false;
const every =
  (tests: Test[]): Test =>
  (value) => {
    spend(1 + tests.length);
    return tests.every((test) => test(value));
  };

/** Own keys only, so that no one has the attribute `constructor`. Missing is `null`, as in GrowthBook. */
function attribute(attributes: unknown, path: string[]): unknown {
  return path.reduce(
    (holder, key) =>
      typeof holder === 'object' && holder !== null && Object.hasOwn(holder, key)
        ? ((holder as JsonObject)[key] ?? null)
        : null,
    attributes,
  );
}

class Compiler {
  readonly errors: string[] = [];

  condition(condition: unknown, at: string): Test {
    if (!isJsonObject(condition)) return this.refuse(at, 'must be an object');
    return every(
      Object.entries(condition).map(([key, operand]) =>
        this.clause(key, operand, at ? `${at}.${key}` : key),
      ),
    );
  }

  private clause(key: string, operand: unknown, at: string): Test {
    if (key === '$not') {
      const test = this.condition(operand, at);
      return (value) => !test(value);
    }
    if (LISTS.includes(key)) {
      if (!Array.isArray(operand)) return this.refuse(at, 'must be an array of conditions');
      const tests = operand.map((item, index) => this.condition(item, `${at}[${index}]`));
      if (key === '$and') return every(tests);
      return (value) =>
        (tests.length === 0 || tests.some((test) => test(value))) === (key === '$or');
    }
    if (key.startsWith('$')) return this.refuse(at, 'is not one of $and, $or, $nor and $not');
    const [path, test] = [key.split('.'), this.value(operand, at)];
    return (attributes) => test(attribute(attributes, path));
  }

  private value(expected: unknown, at: string): Test {
    if (isOperatorObject(expected))
      return every(
        Object.entries(expected).map(([name, operand]) =>
          this.operator(name, operand, `${at}.${name}`),
        ),
      );
    const equals = byGrowthBook(expected);
    // GrowthBook compares these through JSON.stringify, which a deep enough attribute would overflow.
    if (isScalar(expected)) return equals;
    return (value) => {
      if (nestsDeeperThan(value, MAX_DEPTH)) return false;
      spend(JSON.stringify(value).length);
      return equals(value);
    };
  }

  private operator(name: string, operand: unknown, at: string): Test {
    if (name === '$not' || name === '$size') {
      const test = this.value(operand, at);
      return name === '$not'
        ? (value) => !test(value)
        : (value) => Array.isArray(value) && test(value.length);
    }
    if (name === '$elemMatch') {
      const onItself = isOperatorObject(operand) && !LISTS.some((key) => key in operand);
      const test = onItself ? this.value(operand, at) : this.condition(operand, at);
      return (value) => Array.isArray(value) && value.some((item) => item != null && test(item));
    }
    if (name === '$all') {
      if (!Array.isArray(operand)) return this.refuse(at, 'must be an array');
      const tests = operand.map((item, index) => this.value(item, `${at}[${index}]`));
      return (value) => Array.isArray(value) && tests.every((test) => value.some(test));
    }
    try {
      return OPERATORS.get(name)?.(operand, name) ?? this.refuse(at, 'is not a known operator');
    } catch (error) {
      return this.refuse(at, (error as Error).message);
    }
  }

  private refuse(at: string, error: string): Test {
    this.errors.push(at ? `${at} ${error}` : error);
    return never;
  }
}

function compile(condition: unknown): { test: Test; errors: string[] } {
  if (nestsDeeperThan(condition, MAX_DEPTH))
    return { test: never, errors: [`must not be nested more than ${MAX_DEPTH} levels deep`] };
  if (JSON.stringify(condition ?? null).length > MAX_LENGTH)
    return { test: never, errors: [`must be at most ${MAX_LENGTH} characters of JSON`] };
  const compiler = new Compiler();
  const test = compiler.condition(condition, '');
  return { test: compiler.errors.length === 0 ? test : never, errors: compiler.errors };
}

/** What is wrong with a condition, each with the path to it. Check this before saving one. */
export const conditionErrors = (condition: unknown): string[] => compile(condition).errors;

/** A test of attributes, to keep and reuse. An invalid condition matches nothing. */
export const compileCondition = (condition: Condition): ((attributes: JsonObject) => boolean) => {
  const { test } = compile(condition);
  return (attributes) => withinBudget(() => test(attributes));
};
