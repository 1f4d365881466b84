/** Cells hold other people's text, which must not steer the terminal. */
const printable = (text: string) => text.replace(/\p{Cc}/gu, '\uFFFD');

export function printTable(header: string[], body: string[][]): void {
  const rows = [header, ...body.map((cells) => cells.map(printable))];
  const widths = header.map((_, at) => Math.max(...rows.map((cells) => cells[at]?.length ?? 0)));
  for (const cells of rows) {
    // One long cell should not push the next column off the screen in every row.
    const padded = cells.map((cell, at) => cell.padEnd(Math.min(widths[at] ?? 0, 50)));
    console.log(padded.join('  ').trimEnd());
  }
}

export const toSeconds = (time: string): string => time.replace(/\.\d+/, '');
