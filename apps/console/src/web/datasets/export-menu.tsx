import { Button, Menu } from '@mantine/core';
import { IconChevronDown } from '@tabler/icons-react';
import { groundTruth } from '../api/clients';
import { useDownload } from '../api/files';

const FORMATS = {
  jsonl: 'JSON Lines',
  csv: 'CSV',
  promptfoo: 'promptfoo',
  'openai-evals': 'OpenAI Evals',
  ragas: 'Ragas',
};
type Format = keyof typeof FORMATS;

/** Downloads a snapshot or, without one, what is approved now. */
export function ExportMenu({ dataset, snapshot }: { dataset: string; snapshot?: string }) {
  const download = useDownload((format: Format) =>
    groundTruth.GET('/v1/datasets/{dataset}/export', {
      params: { path: { dataset }, query: { format, snapshot } },
      parseAs: 'blob',
    }),
  );
  return (
    <Menu position="bottom-end" shadow="md" withInitialFocusPlaceholder={false}>
      <Menu.Target>
        <Button
          variant="default"
          size={snapshot ? 'xs' : 'sm'}
          loading={download.isPending}
          rightSection={<IconChevronDown size={14} />}
        >
          Export
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        {Object.entries(FORMATS).map(([format, label]) => (
          <Menu.Item key={format} onClick={() => download.mutate(format as Format)}>
            {label}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}
