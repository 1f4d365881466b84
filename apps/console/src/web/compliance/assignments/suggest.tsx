import { unwrap } from '@assay/client';
import { Alert, NumberInput, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { useMutation } from '@tanstack/react-query';
import { useNavigate } from 'react-router';
import { compliance } from '../../api/clients';
import { FormDialog } from '../../ui/form-dialog';
import { localized } from '../localized';
import { CatalogPicker } from '../pickers';

/** Hands a proposal to the form, where it is only a beginning. Nothing is stored here. */
export function Suggest({ onClose }: { onClose: () => void }) {
  const navigate = useNavigate();
  const form = useForm({
    initialValues: { orgUnitId: '', complianceFramework: '', lookbackDays: 365 },
  });
  const suggest = useMutation({
    mutationFn() {
      const context = {
        ...form.values,
        complianceFramework: form.values.complianceFramework || undefined,
      };
      return unwrap(compliance.POST('/api/v1/assignments/suggest', { body: { context } }));
    },
    onSuccess: (suggestion) => suggestion.proposal && navigate('~new', { state: { suggestion } }),
  });
  return (
    <FormDialog
      title="Suggest an assignment"
      submitLabel="Suggest"
      staysOpen
      write={suggest}
      onClose={onClose}
    >
      Finds the widest gap in an org unit’s training, and drafts an assignment for you to check.
      <CatalogPicker
        catalog="org units"
        label="Org unit"
        required
        {...form.getInputProps('orgUnitId')}
      />
      <TextInput
        label="Framework"
        placeholder="JCI"
        {...form.getInputProps('complianceFramework')}
      />
      <NumberInput
        label="Days to look back"
        required
        allowDecimal={false}
        {...form.getInputProps('lookbackDays')}
      />
      {suggest.data?.proposal === null && (
        <Alert color="teal" title="Nothing to suggest">
          {localized(suggest.data.rationale)}
        </Alert>
      )}
    </FormDialog>
  );
}
