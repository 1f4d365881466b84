import fc from 'fast-check';
import { mask } from './mask';

describe('masking', () => {
  it.each([
    ["Write to zoë.o'neil+a@mail.example.org.", 'Write to [email].'],
    ['Card 4111 1111 1111 1111 12/28', 'Card [card] 12/28'],
    ['4111111111111111 or 3782-822463-10005', '[card] or [card]'],
    ['Call +1 (202) 555-0123, please', 'Call [phone], please'],
    ['(202) 555-0123 or 202.555.0123 or 2025550123', '[phone] or [phone] or [phone]'],
    [
      '+442079460123; 020 7946 0123; 030 / 23125 123; 01 99 00 12 34',
      '[phone]; [phone]; [phone]; [phone]',
    ],
    ['Just 555-0123.', 'Just [phone].'],
    ['On 2026-03-01 202-555-0123 rang', 'On 2026-03-01 [phone] rang'],
  ])('hides what is in %j', (text, masked) => {
    expect(mask(text)).toBe(masked);
  });

  it.each([
    'Order 107505301260286111 costs 1,234,567.89 or 12 345 678 901',
    'On 2026-03-01 10:30 or 01.03.2026 10:30, in 2024-2026',
    'Version 10.15.7 at 192.168.100.200 gives 3.14159265358',
    'Serves 4-6, with 500-1000 g, @home',
  ])('leaves %j alone', (text) => {
    expect(mask(text)).toBe(text);
  });

  it('leaves no address', () => {
    const property = fc.property(
      fc.lorem(),
      fc.emailAddress(),
      (words, address) => !mask(`${words} <${address}>`).includes('@'),
    );
    fc.assert(property, { seed: 1 });
  });
});
