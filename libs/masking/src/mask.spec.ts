import fc from 'fast-check';
import { getCountries, getExampleNumber } from 'libphonenumber-js/max';
import examples from 'libphonenumber-js/mobile/examples';
import { mask } from './mask';

/** Each row marks what must go, as `«kind:text»`. */
const MUST_GO = [
  "Write to «email:zoë.o'neil+a@mail.example.org».",
  '**«email:ada@example.com»**, `«email:b@163.com»` and <«email:c_d@example.co.uk»>',
  'https://example.com/join?mail=«email:ada%40example.com»&to=«email:2025550123@example.com»',
  '詳しくは«email:taro@example.jp»までご連絡ください。',
  'メールは«email:ｔａｒｏ＠ｅｘａｍｐｌｅ．ｊｐ».よろしく',
  '请发邮件到«email:li.wei@example.cn»谢谢，或：«email:用户@例子.中国»。',
  '메일은«email:minsu@example.kr»로 보내세요',
  'ส่งอีเมลไปที่«email:somchai@example.co.th»ได้เลย',
  'Пишите на «email:иван@пример.рф», пожалуйста',
  'راسلنا على «email:ali@example.com» اليوم',

  'Card «card:4111 1111 1111 1111» 12/28',
  '«card:4111111111111111» or «card:3782-822463-10005»',
  '«card:4111\u00a01111\u00a01111\u00a01111» «card:5555\u202f5555\u202f5555\u202f4444»',
  '«card:4111–1111–1111–1111», «card:6011.1111.1111.1117», «card:3056 930902 5904»',
  'For my order «card:2223 0031 2200 3222»',
  'カード番号は«card:３５３０　１１１３　３３３０　００００»です',
  '卡号«card:6200000000000005»谢谢',
  'بطاقتي «card:٤١١١ ١١١١ ١١١١ ١١١١»',

  'Call «phone:+1 (202) 555-0123», please',
  '«phone:(202) 555-0123» or «phone:202.555.0123» or «phone:2025550123» or «phone:1-800-555-0199»',
  '«phone:+442079460123»; «phone:020 7946 0123»; «phone:030 / 23125 123»; «phone:01 99 00 12 34»',
  '«phone:+44 (0)20 7946 0123» («phone:0044 20 7946 0123») («phone:07700 900123»)',
  '«phone:202–555–0123», «phone:202‑555‑0124»x12, \u202a«phone:+1\u00a0202\u00a0555\u00a00125»\u202c',
  'Just «phone:555-0123» or «phone:555-0100».',
  '«phone:2025550123»,«phone:2025550124» and «phone:202-555-0125»-home',
  'On 2026-03-01 «phone:202-555-0123» rang',
  'Try «phone:020 7946 0123» 24 hours a day, or «phone:202-555-0123»/«phone:202-555-0124»',
  'Room 12 «phone:(202) 555-0123» 10:30',
  'To order, call «phone:612 345 678»',
  'Problem with my order. «phone:415-555-0132»',
  'In that case: «phone:415-555-0132»',
  'Jane,«phone:415-555-0132»,12 Main St and 7,«phone:415-555-0133»,Oak St',
  'Call «phone:415-555-0132» MS Smith',
  'Mi teléfono es «phone:612345678»',
  'お電話は«phone:０３－１２３４－５６７８»か«phone:090ー1234ー5678»まで',
  '我的是«phone:13123456789»，他的是«phone:131 2345 6789»',
  '«phone:010-2000-1234»로 주세요',
  'Мой: «phone:8 (912) 345-67-89» или «phone:89123456789»',
  'رقمي «phone:٠٥٠ ١٢٣ ٤٥٦٧» أو «phone:+۹۸ ۹۱۲ ۳۴۵ ۶۷۸۹»',
  'मेरा नंबर «phone:८१२३४ ५६७८९» है',
  'É «phone:(11) 96123-4567»',
];

const MUST_STAY = [
  'npm i lodash@4.17.21 @types/node@20.1.0 react@18.x next@15.0.0-canary.rc uses: checkout@v4.1.beta',
  'icon@3x.png, logo@2x.webp and getty@tty1.service',
  'git@github.com:example/repo.git, root@localhost, https://example.com/@ada.lovelace, @home',
  '明日@東京、3個@100円',
  'Take 250-500-750 mg, or 250–500–750, or 125-375-625 mg',
  '服用量は２５０－５００－７５０ｍｇです',
  'Serves 4-6, with 500-1000 g, at 512-1024 px',
  '2019 2020 2021, then 2019 2020 2021 2022, and 1939-1945',
  'ISBN 978-0-306-40615-7, or 9780306406157, 0-306-40615-2 and ISBN: 0306406152',
  'Order 107505301260286111 costs 1,234,567.89 or 12 345 678 901',
  'Order number 2025550123, order #202-555-0123, ORD-2025550123 and 112-1234567-1234567',
  'Order no. 202-555-0123, ref. 202-555-0124, case 202-555-0125 and 250-500-1000 mg',
  'Your order ID is 4111111111111111. Call us about invoice 20260301.',
  '注文番号は0312345678です。订单号：13123456789。Заказ № 89123456789. Bestellnummer 030123456789',
  'Not a card: 4111 1111 1111 1112, 1234 5678 9012 3456, 0.4111111111111111',
  'On 2026-03-01 10:30 or 01.03.2026 10:30, in 2024-2026',
  'Mon, 02 Mar 2026 10:30:15 +0100 is 1772443815, or 1772443815000',
  'Mon Oct 29 16:39:05 2018 -0700, fixed-medium--14-130-75-75, 5000-3755=1245',
  'Mend a library call. Closes: #1001961. See the call trace (CVE-2022-4450)',
  'DE89 3704 0044 0532 0130 00',
  'IEEE 754-2008, Boston, MA 02110-1301, 02-539193-sendmail.patch, 14~++20220202101403',
  'Version 10.15.7 or 120.0.6099.109 at 192.168.100.200 gives 3.14159265358',
  'The phone costs 1 299 000, or € 612 345 678, up by +1 200 300',
  '1 2 3 4 5 6 7 8 9 10, 01 02 03 04 05, 3 14 15 92 65 35 89 79 and 2147483647',
  '550e8400-e29b-41d4-a716-202555012345, CVE-2021-44228, 94105-1234, 48.858370 2.294481',
  'عام ٢٠١٩ ٢٠٢٠ ٢٠٢١',
];

const MARKED = /«(\w+):(.*?)»/g;

describe('masking', () => {
  it.each(MUST_GO)('hides what is marked in %s', (row) => {
    expect(mask(row.replace(MARKED, '$2'))).toBe(row.replace(MARKED, '[$1]'));
  });

  it.each(MUST_STAY)('leaves %s alone', (text) => {
    expect(mask(text)).toBe(text);
  });

  it("hides every region's example number", () => {
    const sentences = getCountries().flatMap((region) => {
      const number = getExampleNumber(region, examples);
      const national = number.formatNational();
      return [
        number.number,
        number.formatInternational(),
        ...(national.replace(/\D/g, '').length < 7 ? [] : [national]),
      ].map((written) => `Call ${written} now`);
    });
    expect(sentences.filter((text) => mask(text) !== 'Call [phone] now')).toEqual([]);
  });

  it('hides only the kinds that it is given', () => {
    const text = '2025550123@example.com, 020 7946 0123, 3782 822463 10005';
    expect(mask(text, ['phone'])).toBe('2025550123@example.com, [phone], 3782 822463 10005');
    expect(mask(text, ['card', 'email'])).toBe('[email], 020 7946 0123, [card]');
    expect(mask(text, [])).toBe(text);
  });

  it('never cuts a text within something that could be masked', () => {
    const text = 'Ask ada@example.com today';
    expect([10, 21, 25].map((length) => mask(text, [], length))).toEqual([
      'Ask …',
      'Ask ada@example.com t…',
      text,
    ]);
  });

  it('hides an address, and nothing else, in any prose', () => {
    const addresses = fc.stringMatching(/^[a-z\d][\w.+-]{0,20}@[a-z][a-z\d-]{0,9}\.(com|co\.jp)$/);
    const prose = fc.oneof(
      fc.lorem().map((words) => ` ${words} `),
      fc.stringMatching(/^[あ-んア-ン一-龠가-힣ก-ฮ]{0,20}$/),
    );
    fc.assert(
      fc.property(prose, addresses, prose, (before, address, after) => {
        expect(mask(before + address + after)).toBe(`${before}[email]${after}`);
      }),
      { seed: 1 },
    );
  });
});
