import { Anchor, Code, Text, type TextProps } from '@mantine/core';
import type { ReactNode } from 'react';

/** Text as it was written: its line breaks kept, and each paragraph in its own direction. */
export function UserText(props: TextProps & { children: ReactNode }) {
  return (
    <Text
      dir="auto"
      style={{ whiteSpace: 'pre-wrap', unicodeBidi: 'plaintext', overflowWrap: 'anywhere' }}
      {...props}
    />
  );
}

export const isWebUrl = (text: string): boolean =>
  /^https?:\/\/\S+$/i.test(text) && URL.canParse(text);

/** A link only if it is http or https: a `javascript:` URL stays text. */
export function UserLink({ url, children = url }: { url: string | null; children?: ReactNode }) {
  if (!url || !isWebUrl(url)) return children;
  return (
    <Anchor href={url} target="_blank" rel="noreferrer" underline="always" inherit>
      {children}
    </Anchor>
  );
}

export function CodeBlock({ children }: { children: string }) {
  return (
    <Code block style={{ whiteSpace: 'pre-wrap', overflowWrap: 'anywhere' }}>
      {children}
    </Code>
  );
}
