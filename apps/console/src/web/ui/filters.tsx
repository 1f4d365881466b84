import {
  NativeSelect,
  SimpleGrid,
  Stack,
  Tabs,
  TextInput,
  type TextInputProps,
} from '@mantine/core';
import { useDebouncedCallback, useDidUpdate } from '@mantine/hooks';
import { type ReactNode, useRef, useState } from 'react';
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

/** The text of a filter, which becomes the search parameter `name` once the typing pauses. */
export function useTypedFilter(name: string): [string, (text: string) => void] {
  const [filters, setFilters] = useFilters(name);
  const applied = filters[name] ?? '';
  const [text, setText] = useState(applied);
  const lastSet = useRef(applied);
  const apply = useDebouncedCallback((typed: string) => {
    lastSet.current = typed.trim();
    setFilters({ [name]: lastSet.current });
  }, 250);
  // A link may change the address too.
  useDidUpdate(() => {
    if (applied !== lastSet.current) setText((lastSet.current = applied));
  }, [applied]);
  const type = (typed: string) => {
    setText(typed);
    apply(typed);
  };
  return [text, type];
}

export function TextFilter({ name, ...input }: TextInputProps & { name: string }) {
  const [text, setText] = useTypedFilter(name);
  return (
    <TextInput
      type="search"
      value={text}
      onChange={(event) => setText(event.target.value)}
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
