import { validateVariantConfig } from '@assay/config-validation';
import fc from 'fast-check';
import { POLICY } from '../experiments/experiments.fixtures';
import { servedConfig } from './served-config';

it('serves every valid legacy config in a form that validates', () => {
  const value = fc.jsonValue({ maxDepth: 2 });
  const section = fc.oneof(
    value,
    fc.record({ flow_id: value, initial_state: value }, { requiredKeys: [] }),
  );
  const keys = ['flow_config', 'prompt_config', 'mlflow_model', 'params', 'note'];
  const extras = fc.record(Object.fromEntries(keys.map((key) => [key, section])), {
    requiredKeys: [],
  });
  fc.assert(
    fc.property(extras, (extra) => {
      const stored = { policy_version_id: POLICY, ...extra };
      fc.pre(validateVariantConfig(stored).is_valid);
      const served = servedConfig(stored);
      expect(validateVariantConfig(served).errors).toEqual([]);
      expect([served.policy_version_id, served.note]).toEqual([POLICY, extra.note]);
    }),
    { seed: 1, numRuns: 300 },
  );
});

it('keeps the part of a section that is valid', () => {
  const flow_config = { flow_id: 'onboarding', initial_state: null };
  expect(servedConfig({ policy_version_id: POLICY, flow_config }).flow_config).toEqual({
    flow_id: 'onboarding',
  });
});
