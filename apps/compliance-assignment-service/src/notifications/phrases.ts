// The translations were written by a model. `{name}`, `{title}` and `{date}` are filled in.

export interface Phrases {
  reminderSubject: string;
  lateSubject: string;
  managerSubject: string;
  reminder: string;
  late: string;
  manager: string;
  stillPossible: string;
  link: string;
}

export const ENGLISH: Phrases = {
  reminderSubject: 'Reminder: {title}',
  lateSubject: 'Overdue: {title}',
  managerSubject: 'Overdue for {name}: {title}',
  reminder: 'Please complete "{title}" by {date}.',
  late: 'You have not completed "{title}", which was due by {date}.',
  manager: '{name} has not completed "{title}", which was due by {date}.',
  stillPossible: 'It can still be completed until {date}.',
  link: 'The course:',
};

export const PHRASES = new Map<string, Phrases>(
  Object.entries({
    en: ENGLISH,
    de: {
      reminderSubject: 'Erinnerung: {title}',
      lateSubject: 'Überfällig: {title}',
      managerSubject: 'Überfällig bei {name}: {title}',
      reminder: 'Bitte schließen Sie „{title}“ bis zum {date} ab.',
      late: 'Sie haben „{title}“ noch nicht abgeschlossen. Die Frist endete am {date}.',
      manager: '{name} hat „{title}“ noch nicht abgeschlossen. Die Frist endete am {date}.',
      stillPossible: 'Der Abschluss ist noch bis zum {date} möglich.',
      link: 'Zum Kurs:',
    },
    es: {
      reminderSubject: 'Recordatorio: {title}',
      lateSubject: 'Plazo vencido: {title}',
      managerSubject: 'Plazo vencido para {name}: {title}',
      reminder: 'Complete «{title}» a más tardar el {date}.',
      late: 'Aún no ha completado «{title}». El plazo terminó el {date}.',
      manager: '{name} aún no ha completado «{title}». El plazo terminó el {date}.',
      stillPossible: 'Todavía se puede completar hasta el {date}.',
      link: 'El curso:',
    },
    fr: {
      reminderSubject: 'Rappel : {title}',
      lateSubject: 'En retard : {title}',
      managerSubject: 'Retard de {name} : {title}',
      reminder: 'Veuillez terminer « {title} » au plus tard le {date}.',
      late: 'Vous n’avez pas terminé « {title} ». La date limite était le {date}.',
      manager: '{name} n’a pas terminé « {title} ». La date limite était le {date}.',
      stillPossible: 'Il est encore possible de terminer jusqu’au {date}.',
      link: 'Le cours :',
    },
    ar: {
      reminderSubject: 'تذكير: {title}',
      lateSubject: 'متأخر: {title}',
      managerSubject: 'تدريب متأخر لدى {name}: {title}',
      reminder: 'يرجى إكمال «{title}» في موعد أقصاه {date}.',
      late: 'لم يتم إكمال «{title}» بعد. كان آخر موعد {date}.',
      manager: 'لم يتم إكمال «{title}» من قبل {name}. كان آخر موعد {date}.',
      stillPossible: 'لا يزال الإكمال ممكنًا حتى {date}.',
      link: 'الدورة:',
    },
  }),
);
