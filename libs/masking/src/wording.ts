// What the words around a number say that it is. Each list is separated by spaces, and holds patterns.
import type { Candidate } from './numbers';

const anyOf = (list: string) => `(?:${list.trim().split(/\s+/).join('|')})`;
/** Only in scripts that put spaces between words. */
const LETTER = String.raw`[\p{sc=Latin}\p{sc=Cyrillic}\p{sc=Greek}]`;
const word = (list: string) => `(?<!${LETTER})${anyOf(list)}(?!${LETTER})`;

const PHONE = word(String.raw`
  (?:tele|cell)?phones? tel tlf ph mob mobile cell call(?:ed|ing)? dial ring fax sms whatsapp wa\.me hotline
  helpline landline (?:text|reach|contact)\s(?:me|us) (?:my|his|her|our|contact)\snumber
  t[eé]l[eé](?:ph|f)[oó]+n\p{L}{0,7} tél portable appel(?:ez|er|le) handy\p{L}{0,6} rufnummer mobil\p{L}{0,6}
  m[oó]vil celular cellulare telemóvel ll[aá]m[ae]\p{L}{0,3} ligue chiama\p{L}{0,2} puhelin\p{L}{0,6} zadzwoń
  meine\snummer (?:mon|mi|meu|mio)\sn[uú]m[eé]ro điện\sthoại
  тел телефон\p{L}{0,2} моб \p{L}{0,4}звон\p{L}{1,4} мой\sномер τηλ\p{L}{0,6}
  電話 电话 携帯 手机 手機 連絡先 致电 전화 휴대폰 연락처 โทร هاتف جوال اتصل تلفن טלפון נייד फ़?ोन मोबाइल`);

const REFERENCE = word(String.raw`
  orders? invoice receipt tracking shipment parcel booking reservation confirmation ticket case reference ref
  transaction serial s/n sku part model item isbn(?:-1[03])? issn ean upc gtin imei doi version build bug issue
  commit timestamp seed bestell\p{L}{0,7} auftrag\p{L}{0,7} rechnung\p{L}{0,7} sendung\p{L}{0,7} commande facture
  pedido factura fatura ordine заказ\p{L}{0,2} артикул 注文 伝票 追跡 予約 订单 訂單 单号 주문 송장 الطلب ऑर्डर`);

/** What may stand between a label and its number, as in "order number is #". */
const FILLER = anyOf(String.raw`
  [\s:#.=*"'\x60(№°º-] number num no nr n id code is was ist est es lautet номер 番号 号码 号 號 编号 번호 は 是 为 는 은 رقم`);

const UNIT = word(String.raw`
  [mµμk]?g mcg [md]?l iu units? [kcm]m [kmgt]i?b bytes? bits? [mnµ]s sec(?:ond)?s? [kmg]?hz k?cal k?wh? rpm px lbs? oz
  usd eur gbp euros? dollars? мг мл кг руб\p{L}{0,3} 円 元 원 毫克`);

const CALLED_A_PHONE = new RegExp(
  String.raw`${PHONE}(?:\.${FILLER}{0,6}|[^\d.!?;。\n]{0,24}\n?)$`,
  'iu',
);
const CALLED_A_REFERENCE = new RegExp(`${REFERENCE}${FILLER}{0,8}$`, 'iu');
/** These end a sentence or a phrase, and label nothing. A full stop after "no" or "ref" ends none. */
const NO_LABEL = /(?:(?<!\b(?:no|nr|n|num|ref))\.\s|\b(?:that|this|any|which) case\W)\s*$/i;
const BEFORE_A_UNIT = new RegExp(String.raw`^ ?(?:${UNIT}|[%°]|\p{Sc}(?! ?\d))`, 'iu');

export const isCalledAPhone = ({ before }: Candidate): boolean => CALLED_A_PHONE.test(before);

/** Such as an order number or an ISBN. */
export const isCalledAReference = ({ before }: Candidate): boolean =>
  CALLED_A_REFERENCE.test(before) && !NO_LABEL.test(before);

export const isAnAmount = ({ before, after }: Candidate): boolean =>
  /\p{Sc} ?$/u.test(before) || BEFORE_A_UNIT.test(after);

/** As in a hash, a file's name or the decimals of a number. */
export const continuesAWord = ({ before }: Candidate): boolean => /(?:\w-{0,2}|\d\.)$/.test(before);

/** An extension, as in "555-0123x45", does not count. */
export const runsIntoAWord = ({ after }: Candidate): boolean =>
  /^(?!(?:x|ext\.?) ?\d{1,6}\b)(?:\w|-[a-z]*\d)/i.test(after);
