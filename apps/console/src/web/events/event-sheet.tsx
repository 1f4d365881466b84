import { unwrap } from '@assay/client';
import { useQuery } from '@tanstack/react-query';
import { ingestion } from '../api/clients';
import { Loaded } from '../ui/loaded';
import { SideSheet } from '../ui/side-sheet';
import { CodeBlock } from '../ui/user-text';

const { rawJSON } = JSON as { rawJSON?: (source: string) => unknown };

/** Indents JSON with its numbers digit for digit. A browser that would round them gets it as it came. */
function indent(json: string): string {
  if (!rawJSON) return json;
  const keepDigits = (_key: string, value: unknown, context?: { source: string }) =>
    typeof value === 'number' && context ? rawJSON(context.source) : value;
  return JSON.stringify(JSON.parse(json, keepDigits), null, 2);
}

export function EventSheet({ id, onClose }: { id: string; onClose: () => void }) {
  const query = useQuery({
    queryKey: ['ingestion', 'event', id],
    queryFn: () =>
      unwrap(ingestion.GET('/api/v1/events/{id}', { params: { path: { id } }, parseAs: 'text' })),
    select: indent,
  });
  return (
    <SideSheet title="Event" onClose={onClose}>
      <Loaded query={query}>{(json) => <CodeBlock>{json}</CodeBlock>}</Loaded>
    </SideSheet>
  );
}
