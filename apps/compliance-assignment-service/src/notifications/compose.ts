import { DateTime } from 'luxon';
import { inLanguage, primaryLanguage } from '../api/localized';
import type { Contact, Delivery } from './delivery.queries';
import { ENGLISH, PHRASES } from './phrases';

/** An HR export may head the column `Language` or `LOCALE`. */
function languageOf({ attributes }: Contact): string {
  const [, language] =
    Object.entries(attributes).find(([key]) => /^(language|locale)$/i.test(key)) ?? [];
  return typeof language === 'string' && language ? language : 'en';
}

/** The last day in time, with the hour only if the deadline is not the end of that day. */
function spellDeadline(deadline: Date, zone: string, locale: string): string {
  const time = DateTime.fromJSDate(deadline, { zone }).setLocale(locale);
  return +time === +time.startOf('day')
    ? time.minus(1).toLocaleString(DateTime.DATE_FULL)
    : time.toLocaleString(DateTime.DATETIME_FULL);
}

const oneLine = (text: string) => text.replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, ' ');

/** Plain text, in the recipient's language, about the window as it stands now. */
export function compose(delivery: Delivery, recipient: Contact): { subject: string; text: string } {
  const { state, audience, person, dueAt, graceUntil, timeZone, courseUrl } = delivery;
  const language = languageOf(recipient);
  const locale = PHRASES.has(primaryLanguage(language)) ? primaryLanguage(language) : 'en';
  const phrases = PHRASES.get(locale) ?? ENGLISH;
  const fill = (phrase: string, deadline = dueAt) => {
    const values = {
      name: person.name ?? person.id,
      title: inLanguage(delivery.title, language),
      date: spellDeadline(deadline, timeZone, locale),
    };
    return phrase.replace(/\{(\w+)\}/g, (_slot, key: keyof typeof values) => oneLine(values[key]));
  };

  const isLate = state === 'overdue' || state === 'closed_missed';
  const topic = audience === 'manager' ? 'manager' : isLate ? 'late' : 'reminder';
  const paragraphs = [
    fill(phrases[topic]),
    state === 'overdue' && fill(phrases.stillPossible, graceUntil),
    courseUrl && `${phrases.link} ${oneLine(courseUrl)}`,
  ];
  return {
    subject: fill(phrases[`${topic}Subject`]),
    text: `${paragraphs.filter(Boolean).join('\n\n')}\n`,
  };
}
