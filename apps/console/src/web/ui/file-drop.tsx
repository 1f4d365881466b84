import { NativeSelect, Paper, Stack, Text, TextInput } from '@mantine/core';
import { IconFileSpreadsheet } from '@tabler/icons-react';
import { useState } from 'react';
import classes from './file-drop.module.css';

/** The browser's own file input, stretched unseen over the box: it takes keys, clicks and drops. */
export function FileDrop({
  file,
  onChange,
}: {
  file: File | null;
  onChange: (file: File) => void;
}) {
  return (
    <Paper p="lg" className={classes.drop}>
      <input
        type="file"
        aria-label="File"
        onChange={({ target }) => {
          if (target.files?.[0]) onChange(target.files[0]);
          // So that the same file can be chosen again after it was corrected.
          target.value = '';
        }}
      />
      <Stack align="center" gap={4} ta="center">
        <IconFileSpreadsheet size={28} stroke={1.5} />
        <Text fw={550} maw="100%">
          {file?.name ?? 'Drop a file here, or choose one'}
        </Text>
        <Text size="xs" c="dimmed">
          Excel (.xlsx), CSV, TSV, JSON, JSON Lines or Parquet, gzipped or not. Nothing is stored
          until you import it.
        </Text>
      </Stack>
    </Paper>
  );
}

/** The services tell Unicode and Windows-1252 apart by themselves. Other code pages have to be named. */
const ENCODINGS = [
  { value: '', label: 'Automatic' },
  { value: 'windows-1250', label: 'Central European' },
  { value: 'windows-1251', label: 'Cyrillic' },
  { value: 'windows-1253', label: 'Greek' },
  { value: 'windows-1254', label: 'Turkish' },
  { value: 'windows-1255', label: 'Hebrew' },
  { value: 'windows-1256', label: 'Arabic' },
  { value: 'shift_jis', label: 'Japanese' },
  { value: 'gb18030', label: 'Chinese, simplified' },
  { value: 'big5', label: 'Chinese, traditional' },
  { value: 'euc-kr', label: 'Korean' },
];

export function EncodingSelect({
  value = '',
  onChange,
}: {
  value?: string;
  onChange: (value?: string) => void;
}) {
  return (
    <NativeSelect
      label="Encoding"
      data={ENCODINGS}
      value={value}
      onChange={(event) => onChange(event.target.value || undefined)}
    />
  );
}

export const isWorkbook = (file: File): boolean => /\.xl[st][xm](\.gz)?$/i.test(file.name);

/** Each change sends the file again, so it waits until the name is whole. */
export function SheetInput({
  value,
  onChange,
}: {
  value?: string;
  onChange: (sheet?: string) => void;
}) {
  const [draft, setDraft] = useState(value ?? '');
  const commit = () => onChange(draft.trim() || undefined);
  return (
    <TextInput
      label="Sheet"
      value={draft}
      onChange={({ target }) => setDraft(target.value)}
      placeholder="Automatic"
      onBlur={commit}
      onKeyDown={({ key }) => key === 'Enter' && commit()}
    />
  );
}
