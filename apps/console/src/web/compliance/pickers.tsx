import { unwrap } from '@assay/client';
import { type ComboboxItem, Select, type SelectProps } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { compliance } from '../api/clients';
import { useFilters } from '../ui/use-filters';
import { type CatalogName, useCatalog } from './catalogs';

type PickerProps = Omit<SelectProps, 'data'>;

function Picker({ choices, value, ...select }: PickerProps & { choices: ComboboxItem[] }) {
  // An id may be set that the directory does not know yet.
  const isListed = !value || choices.some((choice) => choice.value === value);
  return (
    <Select
      searchable
      limit={100}
      allowDeselect={false}
      clearable={!select.required}
      clearButtonProps={{ 'aria-label': 'Clear', 'aria-hidden': false, tabIndex: 0 }}
      nothingFoundMessage="No match. It can be added under Directory."
      data={isListed ? choices : [{ value, label: value }, ...choices]}
      value={value || null}
      {...select}
    />
  );
}

export function CatalogPicker({
  catalog,
  error,
  ...picker
}: PickerProps & { catalog: CatalogName }) {
  const { choices, error: failure } = useCatalog(catalog);
  return <Picker choices={choices} error={error ?? failure?.message} {...picker} />;
}

export function CatalogFilter({
  name,
  label,
  catalog,
}: {
  name: string;
  label: string;
  catalog: CatalogName;
}) {
  const [filters, setFilters] = useFilters(name);
  return (
    <CatalogPicker
      catalog={catalog}
      label={label}
      placeholder="All"
      value={filters[name]}
      onChange={(id) => setFilters({ [name]: id })}
    />
  );
}

export function usePersonName(id: string | null | undefined): string | undefined {
  return (
    useQuery({
      queryKey: ['compliance', 'person', id],
      queryFn: () =>
        unwrap(
          compliance.GET('/api/v1/directory/users/{id}', { params: { path: { id: id ?? '' } } }),
        ),
      enabled: Boolean(id),
      staleTime: 60_000,
    }).data?.name ??
    id ??
    undefined
  );
}

/** People are too many to hold, so the service does the searching. */
export function PersonPicker({ error, ...picker }: PickerProps) {
  const [typed, setTyped] = useState('');
  const chosenName = usePersonName(picker.value);
  const [search] = useDebouncedValue(typed === chosenName ? '' : typed.trim(), 250);
  const found = useQuery({
    queryKey: ['compliance', 'people matching', search],
    queryFn: () =>
      unwrap(
        compliance.GET('/api/v1/directory/users', {
          params: { query: { search: search || undefined, limit: 20 } },
        }),
      ),
    placeholderData: keepPreviousData,
  });
  const names = new Map(found.data?.data.map(({ id, name }) => [id, name ?? id]));
  if (picker.value && chosenName && !search) names.set(picker.value, chosenName);
  return (
    <Picker
      choices={[...names].map(([value, label]) => ({ value, label }))}
      filter={({ options }) => options}
      onSearchChange={setTyped}
      // Namesakes differ in their ids.
      renderOption={({ option }) =>
        option.label === option.value ? option.value : `${option.label} (${option.value})`
      }
      error={error ?? found.error?.message}
      {...picker}
    />
  );
}
