export const STANDARD_EVENT_TYPES = [
  'plan_generated',
  'plan_accepted',
  'plan_rejected',
  'meal_swapped',
  'edit_applied',
  'validator_intervention',
  'conversation_started',
  'message_sent',
  'flow_completed',
  'user_dropped_off',
];

export const isEventType = (type: string): boolean =>
  STANDARD_EVENT_TYPES.includes(type) || /^custom\.\P{Cc}{1,193}$/u.test(type);

/** An expert's scores for an answer, and a model's. Both name it in `payload.answer_id`. */
export const ANSWER_REVIEWED = 'custom.answer_reviewed';
export const ANSWER_JUDGED = 'custom.answer_judged';

/** Other services act on these, so a plain producer could otherwise complete someone's training. */
const RESERVED_TYPES = ['custom.course_started', 'custom.course_completed', ANSWER_REVIEWED];

export const isReservedType = (type: string): boolean => RESERVED_TYPES.includes(type);
