import {
  NativeSelect,
  SimpleGrid,
  Stack,
  Tabs,
  TextInput,
  type TextInputProps,
} from '@mantine/core';
import { useDebouncedCallback, useDidUpdate } from '@mantine/hooks';
import { type ReactNode, useRef } from 'react';
import { useFilters } from './use-filters';

export function FilterBar({ columns = 4, children }: { columns?: number; children: ReactNode }) {
  return (
    <SimpleGrid
      role="search"
      cols={{ base: 1, xs: 2, md: columns }}
      spacing="sm"
      verticalSpacing="xs"
    >
      {children}
    </SimpleGrid>
  );
}

/** Sets the search parameter `name` once the typing pauses. */
export function TextFilter({ name, ...input }: TextInputProps & { name: string }) {
  const [filters, setFilters] = useFilters(name);
  const apply = useDebouncedCallback((text: string) => setFilters({ [name]: text.trim() }), 250);
  const field = useRef<HTMLInputElement>(null);
  // A link may change the address too.
  useDidUpdate(() => {
    if (field.current && field.current !== document.activeElement)
      field.current.value = filters[name] ?? '';
  }, [filters[name]]);
  return (
    <TextInput
      ref={field}
      type="search"
      defaultValue={filters[name]}
      onChange={(event) => apply(event.target.value)}
      {...input}
    />
  );
}

interface ChoiceFilterProps {
  name: string;
  label: string;
  choices: { value: string; label: string }[];
}

export function ChoiceFilter({ name, label, choices }: ChoiceFilterProps) {
  const [filters, setFilters] = useFilters(name);
  return (
    <NativeSelect
      label={label}
      data={[{ value: '', label: 'All' }, ...choices]}
      value={filters[name] ?? ''}
      onChange={(event) => setFilters({ [name]: event.target.value })}
    />
  );
}

/** Tabs by label. The open one is in the address, and the others are not mounted. */
export function PageTabs({ tabs }: { tabs: Record<string, ReactNode> }) {
  const [{ tab }, setFilters] = useFilters('tab');
  const all = Object.entries(tabs).map(([label, content]) => ({
    value: label.toLowerCase().replaceAll(' ', '-'),
    label,
    content,
  }));
  const open = all.find(({ value }) => value === tab) ?? all[0];
  return (
    <Tabs value={open?.value} onChange={(value) => setFilters({ tab: value })} keepMounted={false}>
      <Tabs.List mb="md">
        {all.map(({ value, label }) => (
          <Tabs.Tab key={value} value={value} px="sm">
            {label}
          </Tabs.Tab>
        ))}
      </Tabs.List>
      {all.map(({ value, content }) => (
        <Tabs.Panel key={value} value={value}>
          <Stack>{content}</Stack>
        </Tabs.Panel>
      ))}
    </Tabs>
  );
}
