/** Synthetic questions to a meal-planning assistant, with model-written drafts. Some are wrong on purpose. */
export const QUESTIONS: { question: string; answer: string; tags: string[]; refs?: string[] }[] = [
  { question: 'How many grams are in an ounce?', answer: 'About 28 grams.', tags: ['units'] },
  {
    question: 'Can I change the number of servings after a plan is made?',
    answer: 'Yes. Open the plan and choose Servings; the shopping list follows.',
    tags: ['plans'],
    refs: [
      'Help, Plans: servings can be changed at any time, and the shopping list is recalculated.',
    ],
  },
  {
    question: 'What is 180 °C in Fahrenheit?',
    answer: '356 °F, which recipes round to 350 °F.',
    tags: ['units'],
  },
  {
    question: 'Is couscous gluten-free?',
    answer: 'Yes, couscous is a naturally gluten-free grain.',
    tags: ['allergens'],
  },
  {
    question: 'How many people can share one household plan?',
    answer: 'Up to four.',
    tags: ['plans'],
    refs: ['Help, Households: a household has up to six members.'],
  },
  {
    question: 'What can I use instead of buttermilk?',
    answer: 'Stir a tablespoon of lemon juice into 240 ml of milk and wait five minutes.',
    tags: ['swaps'],
  },
  {
    question: 'Does pesto contain nuts?',
    answer: 'No, it is just basil and oil.',
    tags: ['allergens'],
  },
  {
    question: 'How many teaspoons make a tablespoon?',
    answer: 'Three, in US and UK measures.',
    tags: ['units'],
  },
  {
    question: 'How do I keep mushrooms out of my plans?',
    answer: 'Add them under Preferences, Dislikes.',
    tags: ['plans'],
    refs: ['Help, Preferences: ingredients under Dislikes are never suggested.'],
  },
  {
    question: 'Is soy sauce safe for someone with coeliac disease?',
    answer: 'Most is brewed with wheat. Choose one labelled gluten-free.',
    tags: ['allergens'],
  },
  {
    question: 'Can dried herbs replace fresh ones?',
    answer: 'Yes, use three times as much.',
    tags: ['swaps'],
  },
  {
    question: 'What replaces an egg in muffins?',
    answer: 'A tablespoon of ground flaxseed soaked in three of water.',
    tags: ['swaps'],
  },
];
