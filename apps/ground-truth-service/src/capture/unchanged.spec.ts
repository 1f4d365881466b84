import { isUnchanged } from './unchanged';

it.each([
  ['Yes.\nIt is.', 'Yes.\r\nIt is. '],
  ['Write to [email].', 'Write to help@mail.example.org.'],
  ['Call [phone] or [phone].', 'Call +44 (0)20 7946 0123 or [phone].'],
  ['[phone] [phone] [card]', '020 7946 0123 202–555–0123 4111 1111 1111 1111'],
  ['Call [phone] 24 hours a day', 'Call 0800 24 24 24 24 hours a day'],
  [
    '電話は[phone]、メールは[email]です',
    '電話は０３－１２３４－５６７８、メールはa@example.jpです',
  ],
  ['Install [email] (v4)', 'Install lodash@4.17.21 (v4)'],
])('takes %j for unchanged as %j', (captured, reviewed) => {
  expect(isUnchanged(captured, reviewed)).toBe(true);
});

it.each([
  ['Yes.', 'No.'],
  ['Yes.', 'Yes. Or no.'],
  ['Yes.', null],
  ['Write to [email].', 'Write to us.'],
  ['Write to [email].', 'Write to .'],
  ['Write to [email].', 'Write to nobody, not even help@example.org.'],
  ['Write to [email].', 'Write to 020 7946 0123.'],
  ['Call [phone].', 'Call 020 7946 0123 after 9.'],
  ['Call [phone].', 'Call 911.'],
  ['Call [phone] today.', 'Call 020 7946 0123 tomorrow.'],
  ['Call 020 7946 0123.', 'Call 020 7946 0124.'],
])('takes %j for changed as %j', (captured, reviewed) => {
  expect(isUnchanged(captured, reviewed)).toBe(false);
});
