import { unwrap } from '@assay/client';
import { notifications } from '@mantine/notifications';
import { useMutation, type UseMutationResult } from '@tanstack/react-query';

/** Options that send a file byte for byte: its encoding is for the service to work out. */
export const asBody = (file: File) => ({
  body: '',
  bodySerializer: () => file,
  headers: { 'content-type': 'application/octet-stream' },
});

/** Tells one chosen file from another in a query's key. */
export const fileKey = (file: File | null) => file && [file.name, file.size, file.lastModified];

/** A plain link cannot carry the token, so the file is fetched and then handed to the browser. */
export function useDownload<Input = void>(
  call: (input: Input) => Promise<{ data?: Blob; response: Response }>,
): UseMutationResult<void, Error, Input> {
  return useMutation({
    async mutationFn(input: Input) {
      const answer = call(input);
      const link = document.createElement('a');
      // The client gives no body for an empty file.
      link.href = URL.createObjectURL(new Blob([(await unwrap<Blob | undefined>(answer)) ?? '']));
      const disposition = (await answer).response.headers.get('content-disposition') ?? '';
      link.download = /filename="([^"]+)"/.exec(disposition)?.[1] ?? 'download';
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
    },
    onError: ({ message }) =>
      notifications.show({ title: 'The download failed', message, color: 'red', autoClose: false }),
  });
}
