import { Textarea, type TextareaProps } from '@mantine/core';
import { FieldError } from '../api/field-errors';

export const toJson = (value: unknown): string =>
  value == null ? '' : JSON.stringify(value, null, 2);

/** The object that was typed, `null` for a blank, or an error for the form's field at `path`. */
export function parseObject(
  text: string,
  label: string,
  path: string,
): Record<string, unknown> | null {
  if (!text.trim()) return null;
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (cause) {
    throw new FieldError(path, `${label} is not valid JSON: ${(cause as Error).message}`);
  }
  if (typeof value !== 'object' || Array.isArray(value))
    throw new FieldError(path, `${label} must be a JSON object.`);
  return value as Record<string, unknown> | null;
}

export function JsonField(props: TextareaProps) {
  return (
    <Textarea
      attributes={{ input: { dir: 'ltr' } }}
      spellCheck={false}
      maxRows={24}
      styles={{ input: { fontFamily: 'var(--mantine-font-family-monospace)', fontSize: 13 } }}
      {...props}
    />
  );
}
